name: anastasopoulos-7
summary: Adaptive against finite-memory detection of a serial code in fading (Anastasopoulos and others 2007, figure 7)
target: 1e-3
stop: { errors: 3000, frame-errors: 80, bits: 500k, ber: 1e-3 }
quick: { errors: 100, frame-errors: 3, bits: 5k, ber: 1e-2 }
parameters:
  weight: 0.7   # the paper does not give its weights
  rate: 0.2   # one less the forgetting factor: the best of 0.1, 0.15, 0.2, 0.3 and 0.4 at 6 dB, on another seed
  pilots: null
sweep: { ebn0: [3, 4, 5, 6, 7, 8, 9, 10] }
transmitter:
  constellation: qpsk
  bits: 510
  code: { octal: [7, 5] }
  interleaver: { seed: 1 }
  inner: { octal: [7, 5], feedback: 7 }
  pilots: $pilots
channel: { fading: 0.01, ebn0: $ebn0 }
receivers:
  - { name: depth 2, detector: { algorithm: tm-fb, depth: 2, memory: 1, window: 1024 },
      iterations: 5, weight: $weight, detector-weight: $weight }
  - { name: depth 4, detector: { algorithm: tm-fb, depth: 4, memory: 1, window: 1024 },
      iterations: 5, weight: $weight, detector-weight: $weight }
  - { name: RLS, detector: { algorithm: adaptive-fb-bound, tracker: rls, rate: $rate, memory: 1, window: 1024 },
      iterations: 5, weight: $weight, detector-weight: $weight, set: { pilots: 8 } }
