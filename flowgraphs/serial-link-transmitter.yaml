name: serial-link-transmitter
summary: Makes a recording for serial-link, through phase noise
parameters:
  out: serial-link
  format: cf32
  frames: 10
  seed: 1
  baud: 48k
  sample-rate: 120k
  snr: 4   # Es/N0, in dB
  phase-noise: 3   # in degrees a symbol
  offset: 300   # of the carrier, in hertz
  ppm: 30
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
  - random-payloads: { bytes: 124, count: $frames, seed: $seed }
  - burst-builder: { burst: $burst, baud: $baud }
  - pulse-shaper: { pulse: { rrc: 0.35 }, sample-rate: $sample-rate }
  - oscillator: { phase-noise: $phase-noise, offset: $offset, seed: $seed }
  - clock-error: { ppm: $ppm }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -16 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph serial-link-transmitter }
