name: gomx1
summary: Receives the satellite GOMX-1
norad: 39430
transmitters:
  4800 baud AFSK U482C:
    frequency: 437.25M
    modulation: AFSK
    baudrate: 4800
    af_carrier: 3600
    deviation: -1200
    framing: U482C
