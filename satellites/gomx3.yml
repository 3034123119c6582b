name: gomx3
summary: Receives the satellite GOMX-3
norad: 40949
transmitters:
  19200 baud FSK AX100 Reed Solomon:
    frequency: 437.25M
    modulation: FSK
    baudrate: 19200
    framing: AX100 Reed Solomon
