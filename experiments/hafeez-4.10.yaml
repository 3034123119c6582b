name: hafeez-4.10
summary: DFSE behind the pulse's matched filter, at two samples a symbol (Hafeez's thesis, figure 4.10)
target: 1e-4
stop: { errors: 1500, bits: 20M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 100k, ber: 1e-3 }
sweep:
  pulse: [[1, 0.4053, 0, 0.045], [1, 0.33, 0.33, 0.33]]   # T1 and T2
  ebn0: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]
channel: { taps: [0.6335, 0.5456, 0.4479, 0.3167], pulse: { correlation: $pulse }, ebn0: $ebn0 }
receivers:
  - { name: MLSE, detector: { algorithm: fractional-mlse, lag: 30 } }
  - { name: WF-DFSE, detector: { algorithm: dfse, front-end: pulse-whitened, memory: 1, lag: 30 } }
  - { name: ZF-DFSE, detector: { algorithm: zf-dfse, front-end: pulse-zero-forced, memory: 1, lag: 30 } }
  - { name: MF-DFSE, detector: { algorithm: mf-dfse, front-end: pulse-matched, memory: 1, lag: 30 } }
