name: mimo-link-transmitter
summary: Makes a recording for mimo-link, with three paths from each antenna to each
parameters:
  out: mimo-link
  format: cf32
  frames: 10
  seed: 1
  baud: 48k
  sample-rate: 120k
  snr: 2   # Es/N0 of one link, in dB
  offset: 300   # of the carrier, in hertz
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
  - random-payloads: { bytes: 100, count: $frames, seed: $seed }
  - burst-builder: { burst: $burst, baud: $baud }
  - pulse-shaper: { pulse: { rrc: 0.35 }, sample-rate: $sample-rate }
  - links:
      offset: $offset
      paths:
        - { from: 0, to: 0, gains: [0.35+0.28j, -0.52+0.55j, 0.18-0.44j], delays: [0.3, 1.2, 2.3] }
        - { from: 1, to: 0, gains: [-0.2+0.4j, 0.75+0.1j, 0.3+0.37j], delays: [0.3, 1.4, 2.1] }
        - { from: 0, to: 1, gains: [0.45-0.1j, 0.3+0.7j, -0.4+0.2j], delays: [0.3, 1.2, 2.3] }
        - { from: 1, to: 1, gains: [0.1-0.5j, -0.6+0.4j, 0.45+0.15j], delays: [0.3, 1.4, 2.1] }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -20 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph mimo-link-transmitter }
