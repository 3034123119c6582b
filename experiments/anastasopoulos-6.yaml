name: anastasopoulos-6
summary: Adaptive against finite-memory detection of 8PSK in phase noise (Anastasopoulos and others 2007, figure 6)
target: 1e-3
stop: { errors: 1500, frame-errors: 10, bits: 80k, ber: 1e-3 }
quick: { errors: 100, frame-errors: 1, bits: 2k, ber: 1 }
parameters:
  weight: 0.7   # the paper does not give its weights
sweep:
  phase-noise: [0.5, 2, 5]
  ebn0: [4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 9, 10]
transmitter:
  constellation: 8psk-natural
  bits: 2046
  # The paper has two such encoders side by side and permutes symbols. This has one, and permutes the same 3,072 bits.
  code: { octal: [7, 5], feedback: 7, puncture: [[1, 1], [1, 0]] }
  interleaver: { seed: 1 }
  # The paper does not print its inner code. This one has rate 1 and 4 states, and is recursive in each input.
  inner: { octal: [[7, 0, 5], [0, 7, 6], [0, 0, 4]], feedback: [7, 7, 7] }
  pilots: 8
channel: { phase-noise: $phase-noise, ebn0: $ebn0 }
receivers:
  # The paper tunes a loop's bandwidth for each phase noise. A Kalman filter takes it from the statistics.
  - { name: adaptive, detector: { algorithm: adaptive-fb-bound, memory: 0, window: 1024 },
      iterations: 10, weight: $weight, detector-weight: $weight, stop-when-settled: true }
  - { name: finite memory, detector: { algorithm: tm-fb, metric: noncoherent, depth: 5, memory: 1, window: 1024 },
      iterations: 10, weight: $weight, detector-weight: $weight, stop-when-settled: true }
