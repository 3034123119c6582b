name: anastasopoulos-9
summary: An LDPC code in fading, by the finite-memory graph (Anastasopoulos and others 2007, figure 9)
target: 1e-2
stop: { errors: 1000, frame-errors: 10, bits: 250k, ber: 3e-3 }
quick: { errors: 100, frame-errors: 1, bits: 2k, ber: 1 }
parameters:
  # 50 passes of 4 rounds make the paper's 200 rounds. The paper runs the detector after every round.
  decoder: { iterations: 4, schedule: flooding, semiring: log-sum }
sweep:
  depth: [3, 6, 20]
  ebn0: [4, 4.75, 5.5, 6.25, 7, 7.75, 8.5, 10]
transmitter: { bits: 2000, code: { ldpc: { length: 4000, seed: 1 } }, pilots: 20 }
channel: { fading: 0.01, ebn0: $ebn0 }
receivers:
  - { name: graph, detector: { algorithm: fm-graph, depth: $depth, window: 4400 }, decoder: $decoder, iterations: 50 }
  - { name: known gain, genie: true, detector: bcjr, decoder: { iterations: 200, schedule: flooding },
      sweep: { depth: 0, ebn0: [2, 2.75, 3.5, 4.25, 5, 5.75] } }
