name: itasat1
summary: Receives the satellite ITASAT 1
norad: 43786
transmitters:
  1200 baud BPSK AX.25:
    frequency: 145.86M
    modulation: BPSK
    baudrate: 1200
    framing: AX.25
