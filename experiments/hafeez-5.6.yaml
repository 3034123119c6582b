name: hafeez-5.6
summary: Eight asynchronous users of equal power; the errors of the first (Hafeez's thesis, figure 5.6)
target: 1e-4
stop: { errors: 800, bits: 10M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 20k, ber: 2e-3 }
sweep: { ebn0: [5, 6, 7, 8, 9, 10, 11, 12] }
channel:
  ebn0: $ebn0
  spectrum:
    s0:
      - [ 31,   8,   7,   6,  -3,  -6,  -3,  -2]
      - [  8,  31,   0,   9,  -6,  -7,   0,   9]
      - [  7,   0,  31,   0,  -1,   0,  -1,  -2]
      - [  6,   9,   0,  31,   0,  -1,   0,  -1]
      - [ -3,  -6,  -1,   0,  31,   0,  -1,   0]
      - [ -6,  -7,   0,  -1,   0,  31,   0,  -1]
      - [ -3,   0,  -1,   0,  -1,   0,  31,   0]
      - [ -2,   9,  -2,  -1,   0,  -1,   0,  31]
    s1:
      - [  0,  -1,   0,   1,   2,   5,   2,   1]
      - [  0,   0,  -1,  -2,  -3,  -2,  -1,  -2]
      - [  0,   0,   0,  -1,   0,  -1,   0,   1]
      - [  0,   0,   0,   0,  -1,   0,  -1,   0]
      - [  0,   0,   0,   0,   0,  -1,   0,  -1]
      - [  0,   0,   0,   0,   0,   0,  -1,   0]
      - [  0,   0,   0,   0,   0,   0,   0,  -1]
      - [  0,   0,   0,   0,   0,   0,   0,   0]
receivers:
  - { name: MLSE, detector: { algorithm: mlse-ungerboeck, lag: 30 }, user: 1 }
  - { name: WF-DFSE, detector: { algorithm: dfse, memory: 2, lag: 30 }, user: 1 }
  - { name: MF-DFSE, detector: { algorithm: mf-dfse, memory: 2, lag: 30 }, user: 1 }
  - { name: BC-MF-DFSE, detector: { algorithm: bc-mf-dfse, memory: 2, lag: 30 }, user: 1 }
  - { name: MF-MA, detector: { algorithm: mf-m-algorithm, survivors: 4, merge: false, lag: 30 }, user: 1 }
  - { name: decorrelator, detector: zf-slicer, user: 1 }
  - { name: matched filter, detector: mf-slicer, user: 1 }
