name: ldpc-link
summary: LDPC bursts on BPSK in strong phase noise, with Tikhonov messages
parameters:
  baud: 48k
  detector: tikhonov
  iterations: 40
  decoder: { iterations: 3 }
  gain: {}   # what is known of it, such as { phase-noise: 6 }; the rest is estimated
  burst:
    constellation: bpsk
    bytes: 246
    code: { ldpc: { length: 4000, seed: 1 } }
    pilots: 20
    pieces: 4
    training: 0x3c6da5d7_4da4f9fc_1a6916c7_b8a1abcd
chain:
  - input
  - matched-filter: { pulse: { rrc: 0.35 }, baud: $baud }
  - fractional-sampler: { samples-per-symbol: 2 }
  - burst-finder: { burst: $burst, gain: $gain }
  - burst-receiver: { detector: $detector, iterations: $iterations, weight: 1, decoder: $decoder }
  - output
