name: detectors
summary: Every detector with its defaults, on uncoded QPSK through five taps of mixed phase
target: 1e-3
stop: { errors: 600, frame-errors: 20, bits: 600k, ber: 1e-3 }
quick: { errors: 100, frame-errors: 1, bits: 4k, ber: 1e-2 }
sweep: { ebn0: [7, 8, 9, 10, 11, 12, 14, 16, 18, 20, 22] }
transmitter: { constellation: qpsk }
channel: { taps: [0.3, 0.5+0.3j, 0.6, 0.2-0.35j, 0.21], ebn0: $ebn0 }
receivers:
  - detector: mlse
  - detector: mlse-ungerboeck
  - detector: truncated-mlse
  - detector: fractional-mlse
  - detector: fractional-ungerboeck
  - detector: fractional-whitened
  - detector: dfse
  - detector: zf-dfse
  - detector: mf-dfse
  - detector: bc-mf-dfse
  - detector: m-algorithm
  - detector: zf-m-algorithm
  - detector: mf-m-algorithm
  - detector: bc-mf-m-algorithm
  - detector: zf-slicer
  - detector: mf-slicer
  - detector: bcjr
  - detector: osa
  - detector: mf-osa
  - detector: ssa
  - detector: mf-ssa
  - detector: sova
  - detector: mbcdfe
  - detector: bcdfe
  - detector: rs-bcjr
  - detector: m-bcjr
  - detector: t-bcjr
  - detector: fl-m-bcjr-1a
  - detector: fl-m-bcjr-1b
  - detector: fl-m-bcjr-2a
  - detector: fl-m-bcjr-2b
  - detector: mmse
