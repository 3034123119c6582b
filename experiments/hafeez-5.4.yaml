name: hafeez-5.4
summary: Bias compensation in one and two stages, on ten taps (Hafeez's thesis, figure 5.4)
target: 1e-4
stop: { errors: 1500, bits: 20M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 100k, ber: 1e-3 }
sweep: { ebn0: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14] }
channel: { taps: [0.861, 0.258, -0.100, -0.274, 0.130, 0.100, -0.038, 0.112, -0.114, -0.228], ebn0: $ebn0 }
receivers:
  - { name: MLSE, detector: { algorithm: mlse-ungerboeck, lag: 45 } }
  - { name: WF-DFSE, detector: { algorithm: dfse, memory: 5, lag: 45 } }
  - { name: MF-DFSE, detector: { algorithm: mf-dfse, memory: 5, lag: 45 } }
  - { name: BC-MF-DFSE, detector: { algorithm: bc-mf-dfse, memory: 5, lag: 45 } }
  - { name: SBC-MF-DFSE, detector: { algorithm: bc-mf-dfse, tentative: linear, memory: 5, lag: 45 }, bounds: [union, glave] }
  - { name: two stages, detector: { algorithm: bc-mf-dfse, stages: 2, memory: 4, lag: 45 }, bounds: [union] }
