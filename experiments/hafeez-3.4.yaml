name: hafeez-3.4
summary: A pulse's whitening filter against a receiver that needs none (Hafeez's thesis, figure 3.4)
# The figure itself, which is computed and drawn as a second plot.
whitening: { rrc: 0.35, span: 10, samples-per-symbol: 2, taps: 600 }
# The thesis gives no error rates for it. These are on the half-symbol paths of its figure 4.10.
target: 1e-3
stop: { errors: 600, bits: 600k, ber: 1e-3 }
quick: { errors: 100, frame-errors: 5, bits: 20k, ber: 1e-2 }
sweep:
  reach: [8, 16, 64]   # symbols
  ebn0: [5, 6, 7, 8, 9, 10, 12]
channel: { taps: [0.6335, 0.5456, 0.4479, 0.3167], pulse: { rrc: 0.35 }, ebn0: $ebn0 }
receivers:
  - { name: no whitening, detector: { algorithm: fractional-mlse, memory: 5 }, sweep: { reach: none } }
  - { name: whitened, detector: { algorithm: fractional-whitened, memory: 5, reach: $reach } }
