name: ferrari-6
summary: The same code by noncoherent metrics, with the extended completion (Ferrari, Colavolpe and Raheli 2005, figure 6)
target: 1e-3
stop: { errors: 2000, frame-errors: 50, bits: 200k, ber: 1e-3 }
quick: { errors: 100, frame-errors: 3, bits: 3k, ber: 1e-2 }
parameters:
  weight: 0.7   # the paper does not give its weights
sweep:
  depth: [2, 4]
  completion: [0, 1]
  ebn0: [6, 6.75, 7.5, 8.25, 9, 10]
transmitter:
  constellation: qpsk
  bits: 510
  code: { octal: [7, 5] }
  interleaver: { seed: 1 }
  inner: { octal: [7, 5], feedback: 7 }
channel: { fading: 0.01, ebn0: $ebn0 }
receivers:
  # The paper's N is the depth, its Q the memory and its L the completion.
  - { name: coupled, iterations: 5, weight: $weight, detector-weight: $weight,
      detector: { algorithm: tm-fb, metric: noncoherent, depth: $depth, memory: 1, completion: $completion, window: 1024 } }
  - { name: decoupled, iterations: 5, weight: $weight, detector-weight: $weight,
      detector: { algorithm: tm-fb-decoupled, metric: noncoherent, depth: $depth, memory: 1, completion: $completion, window: 1024 } }
