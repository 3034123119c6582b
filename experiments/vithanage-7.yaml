name: vithanage-7
summary: 2B against MMSE on 3 and 10 equal taps, on turbo-coded 8PSK (Vithanage, Andrieu and Piechocki 2007, figure 7)
target: 3e-3
stop: { errors: 2000, frame-errors: 100, bits: 600k, ber: 3e-3 }
quick: { errors: 100, frame-errors: 5, bits: 6k, ber: 1e-2 }
parameters:
  short: [1, 1, 1]
  long: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
  powers: $short
sweep: { ebn0: [2, 4, 6, 8, 10, 12, 14, 16, 18, 20] }
transmitter:
  # The paper gives no interleavers, puncturing or tail. Without a tail, 144 bits fill 96 steps.
  constellation: 8psk
  bits: 144
  code: { octal: [7, 5], feedback: 7, end: truncated, turbo: { seed: 1 }, puncture: [[1, 1], [1, 0], [0, 1]] }
  interleaver: { seed: 2 }
  after: 27
channel: { rayleigh: $powers, ebn0: $ebn0 }
receivers:
  # The paper does not say what LLR a bit without a rival gets. Here it is the beam's own estimate.
  - { name: "3 taps, 2B", detector: { algorithm: fl-m-bcjr-2b, semiring: log-sum, survivors: 8, transitions: 4 } }
  - { name: "3 taps, M-BCJR", detector: { algorithm: m-bcjr, semiring: log-sum, survivors: 8 } }
  - { name: "3 taps, MMSE", detector: { algorithm: mmse, semiring: log-sum } }
  - { name: "10 taps, 2B", set: { powers: $long }, detector: { algorithm: fl-m-bcjr-2b, semiring: log-sum, survivors: 32, transitions: 4 } }
  - { name: "10 taps, M-BCJR", set: { powers: $long }, detector: { algorithm: m-bcjr, semiring: log-sum, survivors: 32 } }
  - { name: "10 taps, MMSE", set: { powers: $long }, detector: { algorithm: mmse, semiring: log-sum } }
