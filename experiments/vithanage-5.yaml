name: vithanage-5
summary: Beams on 2^24 states against MMSE, on turbo-coded 2 x 2 8PSK (Vithanage, Andrieu and Piechocki 2007, figure 5)
target: 1e-3
stop: { errors: 2000, frame-errors: 150, bits: 1.5M, ber: 1e-3 }
quick: { errors: 100, frame-errors: 5, bits: 6k, ber: 1e-2 }
parameters:
  lone: ~     # the paper does not say what LLR a bit without a rival gets; by default, the beam's own estimate
sweep:
  survivors: [8, 32]
  ebn0: [0, 2, 4, 6, 7, 8, 9, 10, 11, 12]
transmitter:
  # The paper gives no interleavers, puncturing or tail. Without a tail, 144 bits fill 48 steps.
  constellation: 8psk
  bits: 144
  code: { octal: [7, 5], feedback: 7, end: truncated, turbo: { seed: 1 }, puncture: [[1, 1], [1, 0], [0, 1]] }
  interleaver: { seed: 2 }
  after: 12
channel: { rayleigh: [0.0515, 0.2116, 0.4738, 0.2116, 0.0515], senders: 2, receivers: 2, ebn0: $ebn0 }
receivers:
  - name: M-BCJR
    detector: { algorithm: m-bcjr, semiring: log-sum, survivors: $survivors, lone-llr: $lone }
  - name: 1A
    detector: { algorithm: fl-m-bcjr-1a, semiring: log-sum, survivors: $survivors, lone-llr: $lone }
  - name: 1B
    detector: { algorithm: fl-m-bcjr-1b, semiring: log-sum, survivors: $survivors }
  - name: 2A
    detector: { algorithm: fl-m-bcjr-2a, semiring: log-sum, survivors: $survivors, lone-llr: $lone }
  - name: 2B
    detector: { algorithm: fl-m-bcjr-2b, semiring: log-sum, survivors: $survivors, lone-llr: $lone }
  - name: MMSE
    detector: { algorithm: mmse, semiring: log-sum }
    sweep: { survivors: none }
