name: colavolpe-6
summary: Noncoherent decoding of a punctured recursive code (Colavolpe, Ferrari and Raheli 2001, figure 6)
target: 1e-4
stop: { errors: 1500, frame-errors: 100, bits: 2M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 3, bits: 12k, ber: 1e-3 }
parameters:
  # The paper gives no puncturing pattern. Every second parity is dropped, as in the turbo code that it cites.
  inner: { octal: [37, 21], feedback: 37, puncture: [[1, 1], [1, 0]] }
  outer: null
sweep: { ebn0: [2, 3, 4, 5, 6, 7, 8] }
transmitter: { bits: 4000, code: $outer, inner: $inner }
channel: { phase-noise: 0, ebn0: $ebn0 }
receivers:
  # The paper's N is one more than the depth, and its Q one more than the memory.
  - { name: "N = 2, 16 states", detector: { algorithm: noncoherent-bcjr, depth: 1, memory: 0, semiring: hybrid } }
  - { name: "N = 3, 64 states", detector: { algorithm: noncoherent-bcjr, depth: 2, memory: 2, semiring: hybrid } }
  - { name: "N = 6, 64 states", detector: { algorithm: noncoherent-bcjr, depth: 5, memory: 2, semiring: hybrid } }
  - name: coherent
    genie: true
    detector: { algorithm: bcjr, semiring: hybrid }
    set: { inner: null, outer: { octal: [37, 21], feedback: 37, puncture: [[1, 1], [1, 0]] } }
