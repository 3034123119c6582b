name: mimo-link
summary: Turbo-coded QPSK bursts from two antennas to two, through echoes
parameters:
  baud: 48k
  detector: fl-m-bcjr-1a
  iterations: 4
  burst:
    constellation: qpsk
    bytes: 100
    code: { octal: [13, 15], feedback: 13, turbo: { seed: 1, spread: 12 }, puncture: [[1, 1], [1, 0], [0, 1]] }
    interleaver: { seed: 2 }
    pieces: 4
    training:
      - 0x27ac435a_1710cf53_11072231_0512bd13_66ceab36_8ca59966_eaff1a09_4a14876a
      - 0xccea71ff_fd724452_c3e1b258_0f1099c6_38d048ec_8534f457_8963dc6e_5c3902b3
chain:
  - input
  - matched-filter: { pulse: { rrc: 0.35 }, baud: $baud }
  - fractional-sampler: { samples-per-symbol: 2 }
  - burst-finder: { burst: $burst, taps: 3 }
  - burst-receiver: { detector: $detector, iterations: $iterations, taps: 4 }
  - output
