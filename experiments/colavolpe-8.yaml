name: colavolpe-8
summary: Turbo DQPSK in fading, by linear prediction on fewer states (Colavolpe, Ferrari and Raheli 2001, figure 8)
target: 1e-4
# Most errors come in the few frames that fade long, so this needs many.
stop: { errors: 15k, frame-errors: 150, bits: 12M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 5, bits: 10k, ber: 1e-3 }
parameters:
  weight: 0.7   # the paper gives no weights for this figure
sweep: { ebn0: [4, 5, 6, 6.75, 7.5, 8.25, 9] }
transmitter:
  constellation: qpsk
  bits: 2042
  code: { octal: [133, 171] }
  interleaver: { seed: 1 }
  differential: true
channel: { fading: 0.01, ebn0: $ebn0 }
receivers:
  # The paper's order of prediction is the depth, and its Q one more than the memory.
  - { name: "(3, 3)", detector: { algorithm: tm-fb, depth: 3, memory: 2, semiring: hybrid }, iterations: 6,
      weight: $weight, detector-weight: $weight, stop-when-settled: true }
  - { name: "(3, 2)", detector: { algorithm: tm-fb, depth: 3, memory: 1, semiring: hybrid }, iterations: 6,
      weight: $weight, detector-weight: $weight, stop-when-settled: true }
  - { name: "(5, 3)", detector: { algorithm: tm-fb, depth: 5, memory: 2, semiring: hybrid }, iterations: 6,
      weight: $weight, detector-weight: $weight, stop-when-settled: true }
