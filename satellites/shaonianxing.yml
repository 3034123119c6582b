name: shaonianxing
summary: Receives the satellite Shaonian Xing
norad: 43199
transmitters:
  9600 baud BPSK AX.25 G3RUH:
    frequency: 436.375M
    modulation: BPSK
    baudrate: 9600
    framing: AX.25 G3RUH
