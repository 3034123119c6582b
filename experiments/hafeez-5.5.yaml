name: hafeez-5.5
summary: Soft compensation of the leading term, on fifteen taps (Hafeez's thesis, figure 5.5)
target: 1e-3
stop: { errors: 1000, bits: 1M, ber: 1e-3 }
quick: { errors: 100, frame-errors: 5, bits: 20k, ber: 1e-2 }
parameters:
  # The thesis does not print its taps, only that their correlation has 1.94 times as much energy beside its peak as in it.
  # Both of these have 1.92: the powers of 0.7, and the first set of Gaussian draws that came within 0.05.
  smooth: [1, 0.7, 0.49, 0.343, 0.2401, 0.1681, 0.1176, 0.0824, 0.0576, 0.0404, 0.0282, 0.0198, 0.0138, 0.0097, 0.0068]
  taps: [0.182, -0.263, 0.506, -0.435, -0.121, 0.177, 0.202, -0.01, 0.11, -0.102, 0.35, -0.301, 0.184, -0.067, 0.303]
  linear: { algorithm: bc-mf-dfse, tentative: linear, bias: leading, memory: 5, lag: 45 }
  tanh: { algorithm: bc-mf-dfse, tentative: tanh, interference: 5, bias: leading, memory: 5, lag: 45 }
  full: { algorithm: bc-mf-dfse, tentative: linear, memory: 5, lag: 45 }
sweep: { ebn0: [6, 8, 9, 10, 11, 12, 14, 16, 18] }
channel: { taps: $taps, ebn0: $ebn0 }
receivers:
  - { name: "random: WF-DFSE", detector: { algorithm: dfse, memory: 5, lag: 45 } }
  - { name: "random: MF-DFSE", detector: { algorithm: mf-dfse, memory: 5, lag: 45 } }
  - { name: "random: linear", detector: $linear }
  - { name: "random: tanh", detector: $tanh }
  - { name: "random: linear, full bias", detector: $full }
  - { name: "smooth: MF-DFSE", set: { taps: $smooth }, detector: { algorithm: mf-dfse, memory: 5, lag: 45 } }
  - { name: "smooth: linear", set: { taps: $smooth }, detector: $linear }
  - { name: "smooth: tanh", set: { taps: $smooth }, detector: $tanh }
  - { name: "smooth: linear, full bias", set: { taps: $smooth }, detector: $full }
