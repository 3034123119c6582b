name: hafeez-5.3
summary: Bias compensation on a more dispersive channel (Hafeez's thesis, figure 5.3)
target: 1e-4
stop: { errors: 1500, bits: 20M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 100k, ber: 1e-3 }
sweep: { ebn0: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16] }
channel: { taps: [0.84, -0.30, 0.40, 0.21], ebn0: $ebn0 }
receivers:
  - { name: MLSE, detector: { algorithm: mlse-ungerboeck, lag: 30 } }
  - { name: WF-DFSE, detector: { algorithm: dfse, memory: 1, lag: 30 } }
  - { name: MF-DFSE, detector: { algorithm: mf-dfse, memory: 1, lag: 30 }, bounds: [union] }
  - { name: BC-MF-DFSE, detector: { algorithm: bc-mf-dfse, memory: 1, lag: 30 }, bounds: [union] }
  - { name: SBC-MF-DFSE, detector: { algorithm: bc-mf-dfse, tentative: linear, memory: 1, lag: 30 }, bounds: [union, glave] }
