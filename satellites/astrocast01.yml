name: astrocast01
summary: Receives the satellite Astrocast 0.1
norad: 43798
transmitters:
  9600 baud FSK CCSDS Reed-Solomon:
    frequency: 437.175M
    modulation: FSK
    baudrate: 9600
    framing: CCSDS Reed-Solomon
    frame size: 1115
    RS basis: dual
    RS interleaving: 5
