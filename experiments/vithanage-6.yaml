name: vithanage-6
summary: 1A against 1B, on turbo-coded 2 x 2 8PSK (Vithanage, Andrieu and Piechocki 2007, figure 6)
target: 1e-3
stop: { errors: 1000, frame-errors: 150, bits: 4M }
quick: { errors: 100, frame-errors: 5, bits: 6k, ber: 1e-2 }
parameters:
  survivors: 16
  lone: ~     # the paper does not say what LLR a bit without a rival gets; by default, the beam's own estimate
  code: { octal: [7, 5], feedback: 7, end: truncated, turbo: { seed: 1 }, puncture: [[1, 1], [1, 0], [0, 1]] }
sweep:
  ebn0: [0, 2, 4, 6, 8, 10]
transmitter:
  # The paper gives no interleavers, puncturing or tail. Without a tail, 144 bits fill 48 steps.
  constellation: 8psk
  bits: 144
  code: $code
  interleaver: { seed: 2 }
  before: 0
  after: 12
channel: { rayleigh: [0.0515, 0.2116, 0.4738, 0.2116, 0.0515], senders: 2, receivers: 2, ebn0: $ebn0 }
receivers:
  - name: 1A
    detector: { algorithm: fl-m-bcjr-1a, semiring: log-sum, survivors: $survivors, lone-llr: $lone }
  - name: 1B
    detector: { algorithm: fl-m-bcjr-1b, semiring: log-sum, survivors: $survivors }
  - name: 1A without the code
    set: { code: ~ }
    detector: { algorithm: fl-m-bcjr-1a, semiring: log-sum, survivors: $survivors }
  - name: 1B without the code
    set: { code: ~ }
    detector: { algorithm: fl-m-bcjr-1b, semiring: log-sum, survivors: $survivors }
