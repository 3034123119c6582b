name: vithanage-2
summary: Four of 256 states, on uncoded 2 x 2 BPSK (Vithanage, Andrieu and Piechocki 2007, figure 2)
stop: { errors: 10k, frame-errors: 300, bits: 1M }
quick: { errors: 300, frame-errors: 20, bits: 30k }
sweep:
  powers: [[0.8, 0.12, 0.06, 0.015, 0.005], [0.0515, 0.2116, 0.4738, 0.2116, 0.0515]]   # channels 1 and 2
  snr: [0, 3, 6, 9]
transmitter: { bits: 288, before: 0, after: 24 }
channel: { rayleigh: $powers, senders: 2, receivers: 2, snr: $snr }
receivers:
  - { name: BCJR, detector: { algorithm: bcjr, semiring: log-sum } }
  - { name: M-BCJR, detector: { algorithm: m-bcjr, survivors: 4, semiring: log-sum } }
  - { name: 1A, detector: { algorithm: fl-m-bcjr-1a, survivors: 4, lag: 12, semiring: log-sum } }
