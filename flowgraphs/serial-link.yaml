name: serial-link
summary: A serial turbo code on 8PSK in phase noise, by linear prediction
parameters:
  baud: 48k
  detector: { algorithm: tm-fb, depth: 12, memory: 1 }
  iterations: 12
  gain: {}   # what is known of it, such as { phase-noise: 3 }; the rest is estimated
  burst:
    constellation: 8psk-natural
    bytes: 124
    code: { octal: [7, 5], feedback: 7 }
    interleaver: { seed: 1, spread: 12 }
    inner: { octal: [[7, 0, 5], [0, 7, 6]], feedback: [7, 7] }
    pilots: 16
    pieces: 4
    training: 0x3c6da5d7_4da4f9fc_1a6916c7_b8a1abcd_656412a9_7a97c643
chain:
  - input
  - matched-filter: { pulse: { rrc: 0.35 }, baud: $baud }
  - fractional-sampler: { samples-per-symbol: 2 }
  - burst-finder: { burst: $burst, gain: $gain }
  - burst-receiver: { detector: $detector, iterations: $iterations, weight: 0.7, detector-weight: 0.7 }
  - output
