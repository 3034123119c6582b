name: trisat
summary: Receives the satellite TRISAT
norad: 46280
transmitters:
  9766 baud FSK CCSDS Concatenated:
    frequency: 435.6125M
    modulation: FSK
    baudrate: 9766
    framing: CCSDS Concatenated
    RS basis: dual
    convolutional: NASA-DSN
    frame size: 223
