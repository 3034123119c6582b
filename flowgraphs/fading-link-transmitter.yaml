name: fading-link-transmitter
summary: Makes a recording for fading-link, through Rayleigh fading
parameters:
  out: fading-link
  format: cf32
  frames: 6
  seed: 1
  baud: 48k
  sample-rate: 120k
  snr: 7   # Es/N0, in dB
  doppler: 480   # in hertz
  offset: 300   # of the carrier, in hertz
  ppm: 30
  burst:
    constellation: qpsk
    bytes: 250
    code: { octal: [133, 171] }
    interleaver: { seed: 1 }
    differential: true
    pieces: 8
    training: 0x3c6da5d7_4da4f9fc_1a6916c7_b8a1abcd_656412a9_7a97c643_27ac435a_1710cf53
chain:
  - random-payloads: { bytes: 250, count: $frames, seed: $seed }
  - burst-builder: { burst: $burst, baud: $baud }
  - pulse-shaper: { pulse: { rrc: 0.35 }, sample-rate: $sample-rate }
  - fading: { doppler: $doppler, seed: $seed }
  - oscillator: { offset: $offset }
  - clock-error: { ppm: $ppm }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -16 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph fading-link-transmitter }
