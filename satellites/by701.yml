name: by701
summary: Receives the satellite BY70-1
norad: 41909
transmitters:
  9600 baud BPSK CCSDS Concatenated:
    frequency: 436.2M
    modulation: BPSK
    baudrate: 9600
    framing: CCSDS Concatenated
    precoding: differential
    RS basis: conventional
    frame size: 114
