name: satellite-auto
summary: Tries the usual satellite modes and baud rates on an unknown recording, and says which matched
# Each baud rate also stands for those within 4.5 % of it, such as 1250, 9766 and 20000.
transmitters:
  1200 baud FSK AX.25 G3RUH: { baudrate: 1200, modulation: FSK, framing: AX.25 G3RUH }
  1200 baud FSK AX.25: { baudrate: 1200, modulation: FSK, framing: AX.25 }
  1200 baud FSK AX100 ASM+Golay: { baudrate: 1200, modulation: FSK, framing: AX100 ASM+Golay }
  1200 baud FSK AX100 Reed Solomon: { baudrate: 1200, modulation: FSK, framing: AX100 Reed Solomon }
  1200 baud FSK USP: { baudrate: 1200, modulation: FSK, framing: USP }
  1200 baud FSK AO-40 FEC: { baudrate: 1200, modulation: FSK, framing: AO-40 FEC }
  1200 baud FSK AO-40 FEC short: { baudrate: 1200, modulation: FSK, framing: AO-40 FEC short }
  2400 baud FSK AX.25 G3RUH: { baudrate: 2400, modulation: FSK, framing: AX.25 G3RUH }
  2400 baud FSK AX100 ASM+Golay: { baudrate: 2400, modulation: FSK, framing: AX100 ASM+Golay }
  2400 baud FSK AX100 Reed Solomon: { baudrate: 2400, modulation: FSK, framing: AX100 Reed Solomon }
  2400 baud FSK USP: { baudrate: 2400, modulation: FSK, framing: USP }
  2400 baud FSK AO-40 FEC: { baudrate: 2400, modulation: FSK, framing: AO-40 FEC }
  2400 baud FSK AO-40 FEC short: { baudrate: 2400, modulation: FSK, framing: AO-40 FEC short }
  4800 baud FSK AX.25 G3RUH: { baudrate: 4800, modulation: FSK, framing: AX.25 G3RUH }
  4800 baud FSK AX100 ASM+Golay: { baudrate: 4800, modulation: FSK, framing: AX100 ASM+Golay }
  4800 baud FSK AX100 Reed Solomon: { baudrate: 4800, modulation: FSK, framing: AX100 Reed Solomon }
  4800 baud FSK USP: { baudrate: 4800, modulation: FSK, framing: USP }
  4800 baud FSK AO-40 FEC: { baudrate: 4800, modulation: FSK, framing: AO-40 FEC }
  4800 baud FSK AO-40 FEC short: { baudrate: 4800, modulation: FSK, framing: AO-40 FEC short }
  9600 baud FSK AX.25 G3RUH: { baudrate: 9600, modulation: FSK, framing: AX.25 G3RUH }
  9600 baud FSK AX100 ASM+Golay: { baudrate: 9600, modulation: FSK, framing: AX100 ASM+Golay }
  9600 baud FSK AX100 Reed Solomon: { baudrate: 9600, modulation: FSK, framing: AX100 Reed Solomon }
  9600 baud FSK USP: { baudrate: 9600, modulation: FSK, framing: USP }
  19200 baud FSK AX.25 G3RUH: { baudrate: 19200, modulation: FSK, framing: AX.25 G3RUH }
  19200 baud FSK AX100 ASM+Golay: { baudrate: 19200, modulation: FSK, framing: AX100 ASM+Golay }
  19200 baud FSK AX100 Reed Solomon: { baudrate: 19200, modulation: FSK, framing: AX100 Reed Solomon }
  12500 baud FSK AO-40 FEC: { baudrate: 12500, modulation: FSK, framing: AO-40 FEC }
  12500 baud FSK AO-40 FEC short: { baudrate: 12500, modulation: FSK, framing: AO-40 FEC short }
  9600 baud FSK CCSDS Reed-Solomon, dual:
    { baudrate: 9600, modulation: FSK, framing: CCSDS Reed-Solomon, RS basis: dual }
  9600 baud FSK CCSDS Reed-Solomon, dual, depth 5:
    { baudrate: 9600, modulation: FSK, framing: CCSDS Reed-Solomon, RS basis: dual, frame size: 1115, RS interleaving: 5 }
  4800 baud FSK CCSDS Concatenated, 114 bytes:
    { baudrate: 4800, modulation: FSK, framing: CCSDS Concatenated, RS basis: conventional, frame size: 114 }
  9600 baud FSK CCSDS Concatenated, dual:
    { baudrate: 9600, modulation: FSK, framing: CCSDS Concatenated, RS basis: dual }
  9600 baud FSK CCSDS Concatenated, dual, NASA-DSN:
    { baudrate: 9600, modulation: FSK, framing: CCSDS Concatenated, RS basis: dual, convolutional: NASA-DSN }
  19200 baud FSK CCSDS Concatenated, dual:
    { baudrate: 19200, modulation: FSK, framing: CCSDS Concatenated, RS basis: dual }
  19200 baud FSK CCSDS Concatenated, dual, NASA-DSN:
    { baudrate: 19200, modulation: FSK, framing: CCSDS Concatenated, RS basis: dual, convolutional: NASA-DSN }
  1200 baud AFSK AX.25:
    { baudrate: 1200, modulation: AFSK, framing: AX.25, af_carrier: 1700, deviation: 500 }
  4800 baud AFSK U482C:
    { baudrate: 4800, modulation: AFSK, framing: U482C, af_carrier: 3600, deviation: -1200 }
  1200 baud BPSK AX.25: { baudrate: 1200, modulation: BPSK, framing: AX.25 }
  1200 baud BPSK AX.25 G3RUH: { baudrate: 1200, modulation: BPSK, framing: AX.25 G3RUH }
  2400 baud BPSK AX.25: { baudrate: 2400, modulation: BPSK, framing: AX.25 }
  2400 baud BPSK AX.25 G3RUH: { baudrate: 2400, modulation: BPSK, framing: AX.25 G3RUH }
  4800 baud BPSK AX.25: { baudrate: 4800, modulation: BPSK, framing: AX.25 }
  4800 baud BPSK AX.25 G3RUH: { baudrate: 4800, modulation: BPSK, framing: AX.25 G3RUH }
  9600 baud BPSK AX.25: { baudrate: 9600, modulation: BPSK, framing: AX.25 }
  9600 baud BPSK AX.25 G3RUH: { baudrate: 9600, modulation: BPSK, framing: AX.25 G3RUH }
  9600 baud BPSK CCSDS Concatenated, 114 bytes:
    { baudrate: 9600, modulation: BPSK, framing: CCSDS Concatenated, RS basis: conventional, frame size: 114, precoding: differential }
  1200 baud DBPSK AO-40 FEC: { baudrate: 1200, modulation: DBPSK, framing: AO-40 FEC }
  400 baud DBPSK Manchester AO-40 FEC: { baudrate: 400, modulation: DBPSK Manchester, framing: AO-40 FEC }
