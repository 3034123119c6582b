name: smogp
summary: Receives the satellite SMOG-P
norad: 44832
transmitters:
  1250 baud FSK AO-40 FEC:
    frequency: 437.15M
    modulation: FSK
    baudrate: 1250
    framing: AO-40 FEC
  1250 baud FSK AO-40 FEC short:
    frequency: 437.15M
    modulation: FSK
    baudrate: 1250
    framing: AO-40 FEC short
  2500 baud FSK AO-40 FEC:
    frequency: 437.15M
    modulation: FSK
    baudrate: 2500
    framing: AO-40 FEC
  2500 baud FSK AO-40 FEC short:
    frequency: 437.15M
    modulation: FSK
    baudrate: 2500
    framing: AO-40 FEC short
  5000 baud FSK AO-40 FEC:
    frequency: 437.15M
    modulation: FSK
    baudrate: 5000
    framing: AO-40 FEC
  5000 baud FSK AO-40 FEC short:
    frequency: 437.15M
    modulation: FSK
    baudrate: 5000
    framing: AO-40 FEC short
  12500 baud FSK AO-40 FEC:
    frequency: 437.15M
    modulation: FSK
    baudrate: 12500
    framing: AO-40 FEC
  12500 baud FSK AO-40 FEC short:
    frequency: 437.15M
    modulation: FSK
    baudrate: 12500
    framing: AO-40 FEC short
