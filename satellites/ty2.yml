name: ty2
summary: Receives the satellite TY-2
norad: 43155
transmitters:
  9600 baud FSK AX100 ASM+Golay:
    frequency: 435.35M
    modulation: FSK
    baudrate: 9600
    framing: AX100 ASM+Golay
