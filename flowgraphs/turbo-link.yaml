name: turbo-link
summary: Coded BPSK bursts through five paths, by turbo equalisation
parameters:
  baud: 48k
  detector: bcjr
  iterations: 8
  burst:
    constellation: bpsk
    bytes: 60
    code: { octal: [23, 35], feedback: 23 }
    interleaver: { seed: 1, spread: 12 }
    pieces: 4
    training: 0x3c6da5d7_4da4f9fc_1a6916c7_b8a1abcd_656412a9_7a97c643
chain:
  - input
  - matched-filter: { pulse: { rrc: 0.35 }, baud: $baud }
  - fractional-sampler: { samples-per-symbol: 2 }
  - burst-finder: { burst: $burst, taps: 5 }
  - burst-receiver: { detector: $detector, iterations: $iterations, taps: 6, weight: 0.9 }
  - output
