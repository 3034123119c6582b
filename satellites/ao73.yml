name: ao73
summary: Receives the satellite AO-73
norad: 39444
transmitters:
  1200 baud DBPSK AO-40 FEC:
    frequency: 145.935M
    modulation: DBPSK
    baudrate: 1200
    framing: AO-40 FEC
