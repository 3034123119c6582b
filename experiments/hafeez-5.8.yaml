name: hafeez-5.8
summary: Eight users whose codes are more alike; the errors of all (Hafeez's thesis, figure 5.8)
target: 1e-4
stop: { errors: 1500, bits: 20M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 100k, ber: 1e-3 }
sweep: { ebn0: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15] }
channel:
  ebn0: $ebn0
  spectrum:
    s0:
      - [ 31,   0,  -9,   6,   5,   4,  -5,  -2]
      - [  0,  31,   0,   3,  -6,  -1,  10,   1]
      - [ -9,   0,  31,  -2,  -1,   0,   7,  -2]
      - [  6,   3,  -2,  31,   0,  -7,   6,  -5]
      - [  5,  -6,  -1,   0,  31, -10,  -3,  -6]
      - [  4,  -1,   0,  -7, -10,  31,   0,   3]
      - [ -5,  10,   7,   6,  -3,   0,  31,   8]
      - [ -2,   1,  -2,  -5,  -6,   3,   8,  31]
    s1:
      - [  0,  -1,   0,   1,  -6,   3,   4,   1]
      - [  0,   0,  -1,   4,  -3,   0,  -3,  -2]
      - [  0,   0,   0,   1,   0,  -1,   0,   1]
      - [  0,   0,   0,   0,  -1,  -2,   1,  -4]
      - [  0,   0,   0,   0,   0,   1,   2,  -3]
      - [  0,   0,   0,   0,   0,   0,  -1,   4]
      - [  0,   0,   0,   0,   0,   0,   0,  -1]
      - [  0,   0,   0,   0,   0,   0,   0,   0]
receivers:
  - { name: MLSE, detector: { algorithm: mlse-ungerboeck, lag: 30 } }
  - { name: WF-DFSE, detector: { algorithm: dfse, memory: 2, lag: 30 } }
  - { name: MF-DFSE, detector: { algorithm: mf-dfse, memory: 2, lag: 30 } }
  - { name: BC-MF-DFSE, detector: { algorithm: bc-mf-dfse, memory: 2, lag: 30 } }
  - { name: SBC-MF-DFSE, detector: { algorithm: bc-mf-dfse, tentative: linear, memory: 2, lag: 30 } }
