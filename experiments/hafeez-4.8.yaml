name: hafeez-4.8
summary: DFSE behind each front end, on a severe channel (Hafeez's thesis, figure 4.8)
target: 1e-4
stop: { errors: 1500, bits: 20M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 100k, ber: 1e-3 }
sweep: { ebn0: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18] }
channel: { taps: [0.6335, 0.5456, 0.4479, 0.3167], ebn0: $ebn0 }
receivers:
  - { name: MLSE, detector: { algorithm: mlse, lag: 30 }, bounds: [union] }
  - { name: WF-DFSE, detector: { algorithm: dfse, memory: 1, lag: 30 }, bounds: [union] }
  - { name: ZF-DFSE, detector: { algorithm: zf-dfse, memory: 1, lag: 30 }, bounds: [union] }
  - { name: truncated MLSE, detector: { algorithm: truncated-mlse, target: [0.7071, 0.7071], lag: 30 }, bounds: [union] }
  - { name: MF-DFSE, detector: { algorithm: mf-dfse, memory: 1, lag: 30 } }
