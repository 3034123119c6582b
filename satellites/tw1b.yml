name: tw1b
summary: Receives the satellite TW-1B
norad: 40927
transmitters:
  4800 baud FSK AX100 Reed Solomon:
    frequency: 437.645M
    modulation: FSK
    baudrate: 4800
    framing: AX100 Reed Solomon
