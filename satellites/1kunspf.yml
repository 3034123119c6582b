name: 1kunspf
summary: Receives the satellite 1KUNS-PF
norad: 43466
transmitters:
  1200 baud FSK AX100 ASM+Golay:
    frequency: 437.3M
    modulation: FSK
    baudrate: 1200
    framing: AX100 ASM+Golay
  9600 baud FSK AX100 ASM+Golay:
    frequency: 437.3M
    modulation: FSK
    baudrate: 9600
    framing: AX100 ASM+Golay
