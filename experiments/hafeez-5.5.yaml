name: hafeez-5.5
summary: Soft compensation of the leading term, on fifteen taps (Hafeez's thesis, figure 5.5)
target: 1e-4
stop: { errors: 1500, bits: 15M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 40k, ber: 1e-3 }
sweep: { ebn0: [6, 8, 10, 11, 12, 13, 14, 16, 18] }
channel:
  # The thesis does not print its taps. These are the powers of 0.7, whose correlation has 1.92 times as much energy beside its peak
  # as in it; the thesis's has 1.94.
  taps: [1, 0.7, 0.49, 0.343, 0.2401, 0.1681, 0.1176, 0.0824, 0.0576, 0.0404, 0.0282, 0.0198, 0.0138, 0.0097, 0.0068]
  ebn0: $ebn0
receivers:
  - { name: WF-DFSE, detector: { algorithm: dfse, memory: 5, lag: 45 } }
  - { name: MF-DFSE, detector: { algorithm: mf-dfse, memory: 5, lag: 45 } }
  - { name: linear, detector: { algorithm: bc-mf-dfse, tentative: linear, bias: leading, memory: 5, lag: 45 } }
  - { name: tanh, detector: { algorithm: bc-mf-dfse, tentative: tanh, interference: 5, bias: leading, memory: 5, lag: 45 } }
  - { name: "linear, full bias", detector: { algorithm: bc-mf-dfse, tentative: linear, memory: 5, lag: 45 } }
