name: hafeez-4.9
summary: The M-algorithm behind each front end, and DFSE on mixed phases (Hafeez's thesis, figure 4.9)
target: 1e-4
stop: { errors: 1500, bits: 20M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 100k, ber: 1e-3 }
parameters:
  taps: [0.6335, 0.5456, 0.4479, 0.3167]
  merge: false       # the thesis keeps paths that end in one state
sweep: { ebn0: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17] }
channel: { taps: $taps, ebn0: $ebn0 }
receivers:
  - { name: WF-MA, detector: { algorithm: m-algorithm, survivors: 2, merge: $merge, lag: 30 } }
  - { name: ZF-MA, detector: { algorithm: zf-m-algorithm, survivors: 2, merge: $merge, lag: 30 } }
  - { name: MF-MA, detector: { algorithm: mf-m-algorithm, survivors: 2, merge: $merge, lag: 30 } }
  - name: DFSE(T), mixed phase 1
    set: { taps: [0.4930, 0.6745, 0.3693, 0.4070] }
    detector: { algorithm: dfse, front-end: white, memory: 1, lag: 30 }
    bounds: [union]
  - name: DFSE(T), mixed phase 2
    set: { taps: [0.4070, 0.3693, 0.6745, 0.4930] }
    detector: { algorithm: dfse, front-end: white, memory: 1, lag: 30 }
    bounds: [union]
