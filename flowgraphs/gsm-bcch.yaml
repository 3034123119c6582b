name: gsm-bcch
summary: Finds the GSM cells of a carrier, follows them, and prints their system information
parameters:
  offset: 0          # of the carrier from the input's centre, in hertz, if it is more than max-offset
  max-offset: 100k
  detector: bcjr
  taps: 8
  iterations: 6
  list: 512          # codewords checked after each failed pass
  whitening: 4       # the order of the filter against another cell; 0 for none
chain:
  - input
  - dc-blocker
  - frequency-shift: { offset: $offset }
  - fractional-sampler: { baud: 270833.333333333, samples-per-symbol: 2, bandwidth: 400k }
  - gsm-finder: { max-offset: $max-offset }
  - burst-receiver:
      { detector: $detector, taps: $taps, residue: 0.005, iterations: $iterations, weight: 0.9, list: $list, whitening: $whitening }
  - gsm-messages
  - output
