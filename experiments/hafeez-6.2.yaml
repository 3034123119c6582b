name: hafeez-6.2
summary: Soft detectors of four coded users of equal power; the errors of the first (Hafeez's thesis, figure 6.2)
target: 1e-3
stop: { errors: 2000, bits: 2M, ber: 1e-3 }
quick: { errors: 100, frame-errors: 10, bits: 20k, ber: 2e-3 }
parameters:
  spectrum:
    s0:
      - [  7,  -4,   1,   0]
      - [ -4,   7,  -4,   3]
      - [  1,  -4,   7,  -2]
      - [  0,   3,  -2,   7]
    s1:
      - [  0,  -1,   2,  -1]
      - [  0,   0,  -1,   0]
      - [  0,   0,   0,   1]
      - [  0,   0,   0,   0]
sweep: { ebn0: [2, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 8] }
transmitter:
  # The thesis names no generators. These are the best of memory 4; 446 bits and the tail fill the interleaver.
  bits: 446
  code: { octal: [23, 35] }
  interleaver: { rows: 30, columns: 30 }
channel: { spectrum: $spectrum, ebn0: $ebn0 }
receivers:
  - { name: MF-OSA(3), detector: { algorithm: mf-osa, lag: 3 }, user: 1 }
  - { name: MF-OSA(12), detector: { algorithm: mf-osa, lag: 12 }, user: 1 }
  - { name: MF-SSA(3), detector: { algorithm: mf-ssa, lag: 3, output: sum }, user: 1 }
  - { name: MF-SSA(12), detector: { algorithm: mf-ssa, lag: 12, output: sum }, user: 1 }
  - { name: "MBCDFE(2, 3)", detector: { algorithm: mbcdfe, memory: 2, lag: 3 }, user: 1 }
  - { name: "MBCDFE(1, 3)", detector: { algorithm: mbcdfe, memory: 1, lag: 3 }, user: 1 }
  - { name: "BCDFE(2, 3)", detector: { algorithm: bcdfe, memory: 2, lag: 3 }, user: 1 }
  - { name: "BCDFE(1, 3)", detector: { algorithm: bcdfe, memory: 1, lag: 3 }, user: 1 }
  - { name: SOVA(12), detector: { algorithm: sova, front-end: matched, lag: 12 }, user: 1 }
  - { name: one user alone, set: { spectrum: { s0: [[1]], s1: [[0]] } }, detector: mf-osa }
