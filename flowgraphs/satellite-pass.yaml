name: satellite-pass
summary: Makes a recording of a satellite's frames as I and Q, over a low orbit's Doppler curve and in noise
parameters:
  out: pass
  format: cf32
  transmitter: { modulation: FSK, baudrate: 9600, framing: AX.25 G3RUH }   # with the keys of a SatYAML file
  frames: 10
  bytes: 64
  seed: 1
  sample-rate: 48k
  preamble: 256      # in symbols
  gap: 0.1           # between bursts, in seconds
  shift: 11k         # the Doppler shift at the horizon, in hertz
  drift: 200         # its fastest fall, in hertz a second
  closest: 30        # the time of that, in seconds
  ppm: 0             # of the clocks
  snr: 12            # Es/N0, in dB
chain:
  - random-payloads: { bytes: $bytes, count: $frames, seed: $seed }
  - satellite-transmitter: { transmitter: $transmitter, sample-rate: $sample-rate, preamble: $preamble, gap: $gap }
  - clock-error: { ppm: $ppm }
  - orbit: { shift: $shift, drift: $drift, closest: $closest }
  - noise: { snr: $snr, seed: $seed }
  - gain: { gain: -24 }
  - sigmf-output: { path: $out, format: $format, description: Made by the flowgraph satellite-pass }
