name: cdma-link
summary: Four asynchronous users with Gold codes and unequal powers, detected together
parameters:
  baud: 496k   # chips a second
  detector: mf-osa
  iterations: 4
  burst:
    constellation: bpsk
    bytes: 12
    code: { octal: [23, 35] }
    interleaver: { seed: 1 }
    gold: 31
    pieces: 3
    training:
      - 0x46d4ac7a_c79d6793_2c33be0a
      - 0xd3addccb_1b2ed40e_43000de0
      - 0x36e2f24b_f165c8ce_ed6f0b09
      - 0x06905269_d4341aad_a4042bb3
chain:
  - input
  - matched-filter: { pulse: { rrc: 0.35 }, baud: $baud }
  - fractional-sampler: { samples-per-symbol: 2 }
  - burst-finder: { burst: $burst }
  - burst-receiver: { detector: $detector, iterations: $iterations }
  - output
