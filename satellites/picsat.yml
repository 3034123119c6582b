name: picsat
summary: Receives the satellite PicSat
norad: 43132
transmitters:
  1200 baud BPSK AX.25 G3RUH:
    frequency: 435.525M
    modulation: BPSK
    baudrate: 1200
    framing: AX.25 G3RUH
  9600 baud BPSK AX.25 G3RUH:
    frequency: 435.525M
    modulation: BPSK
    baudrate: 9600
    framing: AX.25 G3RUH
