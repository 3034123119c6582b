name: gsm-bcch-transmitter
summary: Makes a recording of a GSM test cell, with an echo, a crystal that is off, and noise
parameters:
  out: gsm-bcch
  format: cf32
  frames: 160        # 51 hold one block
  first-frame: 48
  seed: 1
  sample-rate: 400k
  paths: [1, 0.5j]
  delays: [0, 2.6]   # in bits
  offset: 18k        # of the receiver's tuning, in hertz
  ppm: 20
  snr: 8             # Es/N0, in dB
chain:
  - gsm-transmitter: { lac: 4660, cell-id: 22136, frames: $frames, first-frame: $first-frame }
  - multipath: { gains: $paths, delays: $delays }
  - frequency-shift: { offset: $offset }
  - clock-error: { ppm: $ppm }
  - fractional-sampler: { sample-rate: $sample-rate }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -12 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph gsm-bcch-transmitter }
