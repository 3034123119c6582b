name: ferrari-5
summary: A serial code in fading, with coupled and decoupled recursions (Ferrari, Colavolpe and Raheli 2005, figure 5)
target: 1e-3
stop: { errors: 5000, frame-errors: 150, bits: 1M, ber: 1e-3 }
quick: { errors: 100, frame-errors: 3, bits: 5k, ber: 1e-2 }
parameters:
  weight: 0.7   # the paper does not give its weights
sweep: { ebn0: [5, 6, 6.75, 7.5, 8.25, 9, 10] }
transmitter:
  constellation: qpsk
  bits: 510
  code: { octal: [7, 5] }
  interleaver: { seed: 1 }
  inner: { octal: [7, 5], feedback: 7 }
channel: { fading: 0.01, ebn0: $ebn0 }
receivers:
  # The paper's N is the depth, and its Q the memory.
  - { name: "coupled (2, 1)", detector: { algorithm: tm-fb, depth: 2, memory: 1, window: 1024 },
      iterations: 5, weight: $weight, detector-weight: $weight }
  - { name: "coupled (4, 2)", detector: { algorithm: tm-fb, depth: 4, memory: 2, window: 1024 },
      iterations: 5, weight: $weight, detector-weight: $weight }
  - { name: "decoupled (2, 1)", detector: { algorithm: tm-fb-decoupled, depth: 2, memory: 1, window: 1024 },
      iterations: 5, weight: $weight, detector-weight: $weight }
  - { name: "decoupled (4, 2)", detector: { algorithm: tm-fb-decoupled, depth: 4, memory: 2, window: 1024 },
      iterations: 5, weight: $weight, detector-weight: $weight }
