name: ldpc-link-transmitter
summary: Makes a recording for ldpc-link, through phase noise
parameters:
  out: ldpc-link
  format: cf32
  frames: 5
  seed: 1
  baud: 48k
  sample-rate: 120k
  snr: -0.5   # Es/N0, in dB
  phase-noise: 6   # in degrees a symbol
  offset: 300   # of the carrier, in hertz
  ppm: 30
  burst:
    constellation: bpsk
    bytes: 246
    code: { ldpc: { length: 4000, seed: 1 } }
    pilots: 20
    pieces: 4
    training: 0x3c6da5d7_4da4f9fc_1a6916c7_b8a1abcd
chain:
  - random-payloads: { bytes: 246, count: $frames, seed: $seed }
  - burst-builder: { burst: $burst, baud: $baud }
  - pulse-shaper: { pulse: { rrc: 0.35 }, sample-rate: $sample-rate }
  - oscillator: { phase-noise: $phase-noise, offset: $offset, seed: $seed }
  - clock-error: { ppm: $ppm }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -16 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph ldpc-link-transmitter }
