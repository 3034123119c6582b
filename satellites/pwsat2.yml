name: pwsat2
summary: Receives the satellite PW-Sat2
norad: 43814
transmitters:
  1200 baud BPSK AX.25 G3RUH:
    frequency: 435.275M
    modulation: BPSK
    baudrate: 1200
    framing: AX.25 G3RUH
  9600 baud BPSK AX.25 G3RUH:
    frequency: 435.275M
    modulation: BPSK
    baudrate: 9600
    framing: AX.25 G3RUH
