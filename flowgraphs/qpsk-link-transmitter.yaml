name: qpsk-link-transmitter
summary: Makes a recording for qpsk-link, through three paths with a spectral null
parameters:
  out: qpsk-link
  format: cf32
  frames: 20
  seed: 1
  baud: 48k
  sample-rate: 120k
  paths: [0.407, 0.815, 0.407]
  offset: -480       # of the receiver's tuning, in hertz
  ppm: 100
  snr: 12            # Es/N0, in dB
chain:
  - random-payloads: { bytes: 29, count: $frames, seed: $seed }
  - crc-append: { name: CRC-16/IBM-3740 }
  - convolutional-encoder: { octal: [133, 171] }
  - interleaver: { rows: 16, columns: 32 }
  - symbol-mapper: { constellation: qpsk, baud: $baud, training: 0x8e002242_9361320e_da8727b6_3825ee75 }
  - pulse-shaper: { pulse: { rrc: 0.35 }, sample-rate: $sample-rate }
  - multipath: { gains: $paths }
  - frequency-shift: { offset: $offset }
  - clock-error: { ppm: $ppm }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -14 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph qpsk-link-transmitter }
