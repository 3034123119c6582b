name: ferrari-7
summary: A serial turbo code on 8PSK as the phase noise grows (Ferrari, Colavolpe and Raheli 2005, figure 7)
stop: { errors: 2000, frame-errors: 60, bits: 25k }
quick: { errors: 50, frame-errors: 1, bits: 500 }
parameters:
  weight: 0.7   # the paper does not give its weights
sweep:
  depth: [3, 4]
  completion: [0, 1]
  phase-noise: [0, 4, 8]
transmitter:
  constellation: 8psk-natural
  bits: 510
  code: { octal: [7, 5], feedback: 7 }
  interleaver: { seed: 1 }
  # The paper does not say which output is a label's highest bit; here it is the first.
  inner: { octal: [[7, 0, 5], [0, 7, 6]], feedback: [7, 7] }
  pilots: 16
channel: { phase-noise: $phase-noise, ebn0: 4 }
receivers:
  # The paper's N is the depth, its Q the memory and its L the completion.
  - { name: coupled, iterations: 5, weight: $weight, detector-weight: $weight,
      detector: { algorithm: tm-fb, metric: noncoherent, depth: $depth, memory: 1, completion: $completion, window: 1024 } }
  - { name: decoupled, iterations: 5, weight: $weight, detector-weight: $weight,
      detector: { algorithm: tm-fb-decoupled, metric: noncoherent, depth: $depth, memory: 1, completion: $completion, window: 1024 } }
