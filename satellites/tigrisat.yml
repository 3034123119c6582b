name: tigrisat
summary: Receives the satellite TIGRISAT
norad: 40043
transmitters:
  9600 baud FSK AX.25 G3RUH:
    frequency: 435M
    modulation: FSK
    baudrate: 9600
    framing: AX.25 G3RUH
