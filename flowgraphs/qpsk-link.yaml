name: qpsk-link
summary: Endless coded QPSK through a dispersive channel
parameters:
  baud: 48k
  max-offset: 1k
  taps: 3
  detector: ssa
  lag: 12
  training: 0x8e002242_9361320e_da8727b6_3825ee75
chain:
  - input
  - dc-blocker
  - matched-filter: { pulse: { rrc: 0.35 }, baud: $baud }
  - fractional-sampler: { samples-per-symbol: 2 }
  - channel-estimator: { training: $training, period: 320, taps: $taps, max-offset: $max-offset }
  - detector: { algorithm: $detector, constellation: qpsk, lag: $lag }   # adds the front end that it needs
  - deinterleaver: { rows: 16, columns: 32 }
  - siso-decoder: { octal: [133, 171] }
  - crc-check: { name: CRC-16/IBM-3740 }
  - output
