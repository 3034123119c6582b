name: tanusha3
summary: Receives the satellite Tanusha-3
norad: 43597
transmitters:
  9600 baud FSK AX.25 G3RUH:
    frequency: 437.05M
    modulation: FSK
    baudrate: 9600
    framing: AX.25 G3RUH
  1200 baud AFSK AX.25:
    frequency: 437.05M
    modulation: AFSK
    baudrate: 1200
    af_carrier: 1700
    deviation: 500
    framing: AX.25
