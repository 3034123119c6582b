name: fading-link
summary: Turbo DQPSK bursts in fast fading, by linear prediction
parameters:
  baud: 48k
  detector: { algorithm: tm-fb, depth: 8, memory: 2 }
  iterations: 8
  gain: {}   # what is known of it, such as { doppler: 480 }; the rest is estimated
  burst:
    constellation: qpsk
    bytes: 250
    code: { octal: [133, 171] }
    interleaver: { seed: 1 }
    differential: true
    pieces: 8
    training: 0x3c6da5d7_4da4f9fc_1a6916c7_b8a1abcd_656412a9_7a97c643_27ac435a_1710cf53
chain:
  - input
  - matched-filter: { pulse: { rrc: 0.35 }, baud: $baud }
  - fractional-sampler: { samples-per-symbol: 2 }
  - burst-finder: { burst: $burst, gain: $gain }
  - burst-receiver: { detector: $detector, iterations: $iterations, weight: 0.7, detector-weight: 0.7 }
  - output
