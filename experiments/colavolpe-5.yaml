name: colavolpe-5
summary: Turbo equalisation with the reduced-state BCJR (Colavolpe, Ferrari and Raheli 2001, figure 5)
target: 1e-4
stop: { errors: 800, frame-errors: 100, bits: 10M, ber: 1e-4 }
quick: { errors: 100, frame-errors: 10, bits: 40k, ber: 1e-3 }
show-iterations: [1]
parameters:
  taps: [0.6708, 0.5, 0.3873, 0.3162, 0.2236]   # the roots of 0.45, 0.25, 0.15, 0.10 and 0.05
sweep: { ebn0: [3, 3.5, 4, 4.25, 4.5, 4.75, 5, 5.25, 5.5] }
transmitter:
  bits: 2044
  code: { octal: [23, 35], feedback: 23 }
  interleaver: { seed: 1 }
channel: { taps: $taps, ebn0: $ebn0 }
receivers:
  - name: 16 states
    detector: { algorithm: bcjr, semiring: hybrid, window: 4200 }
    iterations: 6
    detector-weight: 0.3
    weight: 0.5
    sweep: { ebn0: [4.5, 5, 5.25, 5.5, 5.75, 6, 6.25, 6.5] }
  - name: 8 states
    detector: { algorithm: rs-bcjr, memory: 3, semiring: hybrid, window: 4200 }
    iterations: 6
    detector-weight: 0.3
    weight: 0.5
    sweep: { ebn0: [4.5, 5, 5.25, 5.5, 5.75, 6, 6.25, 6.5] }
  - name: 4 states
    detector: { algorithm: rs-bcjr, memory: 2, semiring: hybrid, window: 4200 }
    iterations: 6
    detector-weight: 0.3
    weight: 0.5
    sweep: { ebn0: [4.5, 5, 5.25, 5.5, 5.75, 6, 6.25, 6.5] }
  - name: 16 states, weights 1
    detector: { algorithm: bcjr, semiring: hybrid, window: 4200 }
    iterations: 6
  - { name: no interference, set: { taps: 1 }, detector: { semiring: hybrid } }
