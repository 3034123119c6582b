name: ferrari-5
summary: A serial turbo code in fading, with coupled recursions (Ferrari, Colavolpe and Raheli 2005, figure 5)
target: 1e-3
stop: { errors: 2000, frame-errors: 40, bits: 600k, ber: 1e-3 }
quick: { errors: 100, frame-errors: 5, bits: 10k, ber: 1e-2 }
parameters:
  weight: 0.7   # the paper does not give its weights
sweep: { ebn0: [5, 6, 6.5, 7, 7.5, 8, 8.5, 9, 10] }
transmitter:
  constellation: qpsk
  bits: 510
  code: { octal: [7, 5] }
  interleaver: { seed: 1 }
  inner: { octal: [7, 5], feedback: 7 }
channel: { fading: 0.01, ebn0: $ebn0 }
receivers:
  - { name: "(2, 1)", detector: { algorithm: tm-fb, depth: 2, memory: 1 }, iterations: 5, weight: $weight, detector-weight: $weight }
  - { name: "(4, 2)", detector: { algorithm: tm-fb, depth: 4, memory: 2 }, iterations: 5, weight: $weight, detector-weight: $weight }
