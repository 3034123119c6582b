name: turbo-link-transmitter
summary: Makes a recording for turbo-link, through the five paths of Colavolpe's channel
parameters:
  out: turbo-link
  format: cf32
  frames: 10
  seed: 1
  baud: 48k
  sample-rate: 120k
  snr: 2.5   # Es/N0, in dB
  paths: [0.6708, 0.5, 0.3873, 0.3162, 0.2236]
  offset: -300   # of the receiver's tuning, in hertz
  ppm: 30
  burst:
    constellation: bpsk
    bytes: 60
    code: { octal: [23, 35], feedback: 23 }
    interleaver: { seed: 1, spread: 12 }
    pieces: 4
    training: 0x3c6da5d7_4da4f9fc_1a6916c7_b8a1abcd_656412a9_7a97c643
chain:
  - random-payloads: { bytes: 60, count: $frames, seed: $seed }
  - burst-builder: { burst: $burst, baud: $baud }
  - pulse-shaper: { pulse: { rrc: 0.35 }, sample-rate: $sample-rate }
  - multipath: { gains: $paths }
  - frequency-shift: { offset: $offset }
  - clock-error: { ppm: $ppm }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -16 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph turbo-link-transmitter }
