name: gsm-scan
summary: Lists the GSM cells on all carriers of a wide input, and measures the radio's clock error
parameters:
  max-offset: 100k   # of a carrier from its channel's centre, in hertz
  interval: 2        # seconds from one report of new cells to the next
chain:
  - input
  - dc-blocker
  - gsm-scanner: { max-offset: $max-offset, interval: $interval }
  - output
