name: anastasopoulos-8
summary: An LDPC code in phase noise of 6 degrees a symbol (Anastasopoulos and others 2007, figure 8)
target: 1e-4
stop: { errors: 1000, frame-errors: 30, bits: 6M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 3, bits: 20k, ber: 1e-3 }
parameters:
  # 50 passes of 4 rounds make the paper's 200 rounds. The paper runs the detector after every round.
  decoder: { iterations: 4, schedule: flooding, semiring: log-sum }
  rate: 0.14   # the best of 0.07, 0.1, 0.14, 0.2 and 0.28 at 4 dB
sweep: { ebn0: [1.4, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 3] }
transmitter: { bits: 2000, code: { ldpc: { length: 4000, seed: 1 } }, pilots: 20 }
channel: { phase-noise: 6, ebn0: $ebn0 }
receivers:
  - { name: Tikhonov, detector: { algorithm: tikhonov, window: 4400 }, decoder: $decoder, iterations: 50 }
  - { name: discretised phase, detector: { algorithm: discrete-phase, window: 4400 }, decoder: $decoder, iterations: 50 }
  - { name: known phase, genie: true, detector: bcjr, decoder: { iterations: 200, schedule: flooding } }
  - { name: EM window, detector: { algorithm: em-window, depth: 30, window: 4400 }, decoder: $decoder, iterations: 50 }
  - { name: finite-memory graph, detector: { algorithm: fm-graph, depth: 10, window: 4400 }, decoder: $decoder, iterations: 50 }
  - name: Costas loop
    detector: { algorithm: costas, rate: $rate, window: 4400 }
    decoder: { iterations: 200, schedule: flooding }
    sweep: { ebn0: [3, 4, 5, 5.5, 6, 6.5, 7, 8] }
  # Not the conventional receiver: this loop runs again on the decoder's soft bits.
  - name: Costas loop, iterated
    detector: { algorithm: costas, rate: $rate, window: 4400 }
    decoder: $decoder
    iterations: 50
    sweep: { ebn0: [2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7] }
