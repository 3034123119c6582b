name: colavolpe-7
summary: Noncoherent decoding of a turbo code (Colavolpe, Ferrari and Raheli 2001, figure 7)
target: 1e-4
stop: { errors: 1000, frame-errors: 60, bits: 2M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 3, bits: 4k, ber: 1e-2 }
parameters:
  weight: 0.3
sweep: { ebn0: [2, 2.5, 3, 3.25, 3.5, 3.75, 4, 4.5, 5] }
transmitter:
  bits: 1024
  # The paper gives no pattern and no tails. The encoders' parities take turns, and neither has a tail.
  code: { octal: [37, 21], feedback: 37, turbo: { seed: 1 }, puncture: [[1, 1], [1, 0], [0, 1]], end: truncated }
channel: { phase-noise: 0, ebn0: $ebn0 }
receivers:
  # The paper's N is one more than the depth, and its Q one more than the memory.
  - name: "N = 6, 64 states"
    detector: { algorithm: noncoherent-bcjr, depth: 5, memory: 2, semiring: hybrid, window: 1024 }
    iterations: 6
    weight: $weight
    stop-when-settled: true
  - name: "N = 3, 64 states"
    detector: { algorithm: noncoherent-bcjr, depth: 2, memory: 2, semiring: hybrid, window: 1024 }
    iterations: 6
    weight: $weight
    stop-when-settled: true
    sweep: { ebn0: [3, 3.5, 4, 4.25, 4.5, 4.75, 5, 5.5, 6] }
  - name: "N = 2, 16 states"
    detector: { algorithm: noncoherent-bcjr, depth: 1, memory: 0, semiring: hybrid, window: 1024 }
    iterations: 6
    weight: $weight
    stop-when-settled: true
    sweep: { ebn0: [4, 4.5, 5, 5.25, 5.5, 5.75, 6, 6.5, 7] }
  - name: coherent
    genie: true
    detector: bcjr
    decoder: { iterations: 6, semiring: hybrid, weight: 0.75 }
    sweep: { ebn0: [1, 1.5, 1.75, 2, 2.25, 2.5, 3] }
