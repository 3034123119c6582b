name: cdma-link-transmitter
summary: Makes a recording for cdma-link, whose users lie up to 18 dB apart
parameters:
  out: cdma-link
  format: cf32
  frames: 12
  seed: 1
  baud: 496k   # chips a second
  sample-rate: 1240k
  snr: -1   # of a chip with a gain of 1, in dB
  offset: 100   # of the carrier, in hertz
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
  - random-payloads: { bytes: 12, count: $frames, seed: $seed }
  - burst-builder: { burst: $burst, baud: $baud }
  - pulse-shaper: { pulse: { rrc: 0.35 }, sample-rate: $sample-rate }
  - links:
      offset: $offset
      paths:
        - { from: 0, gains: 0.2-0.15j, delays: 17.3 }
        - { from: 1, gains: 2, delays: 2.6 }
        - { from: 2, gains: -0.6+0.8j, delays: 26.1 }
        - { from: 3, gains: 1.4j, delays: 9.8 }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -20 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph cdma-link-transmitter }
