name: gsm-bcch
summary: Finds a GSM cell, follows it, and prints its system information
parameters:
  offset: 0          # of the carrier from the input's centre, in hertz, if it is more than max-offset
  max-offset: 100k
  detector: bcjr
  taps: 7
  iterations: 6
chain:
  - input
  - dc-blocker
  - frequency-shift: { offset: $offset }
  - fractional-sampler: { baud: 270833.333333333, samples-per-symbol: 2, bandwidth: 400k }
  - gsm-finder: { max-offset: $max-offset }
  - burst-receiver: { detector: $detector, taps: $taps, iterations: $iterations }
  - gsm-messages
  - output
