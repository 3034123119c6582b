name: irazu
summary: Receives the satellite IRAZU
norad: 43468
transmitters:
  9600 baud FSK AX.25 G3RUH:
    frequency: 436.5M
    modulation: FSK
    baudrate: 9600
    framing: AX.25 G3RUH
