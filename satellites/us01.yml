name: us01
summary: Receives the satellite US01
norad: 42721
transmitters:
  9600 baud FSK AX.25 G3RUH:
    frequency: 437.505M
    modulation: FSK
    baudrate: 9600
    framing: AX.25 G3RUH
