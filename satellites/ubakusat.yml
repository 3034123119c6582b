name: ubakusat
summary: Receives the satellite UBAKUSAT
norad: 43467
transmitters:
  9600 baud FSK AX.25 G3RUH:
    frequency: 437.325M
    modulation: FSK
    baudrate: 9600
    framing: AX.25 G3RUH
