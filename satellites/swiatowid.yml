name: swiatowid
summary: Receives the satellite Swiatowid
norad: 44426
transmitters:
  1200 baud AFSK AX.25:
    frequency: 435.5M
    modulation: AFSK
    baudrate: 1200
    af_carrier: 1700
    deviation: 500
    framing: AX.25
