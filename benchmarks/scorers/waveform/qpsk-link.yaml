# One period of the link of docs/qpsk-link.md. make_waveform.py --endless sends periods back to back.
waveform:
  payload: { bytes: 29 }
  coding:
    - crc: CRC-16/IBM-3740
    - convolutional: { octal: [133, 171] }
    - interleaver: { rows: 16, columns: 32 }
  layout:
    - known: 0x8e002242_9361320e_da8727b6_3825ee75
    - data
  modulation: { baud: 48k, constellation: qpsk, pulse: { rrc: 0.35 } }
receiver: { max-offset: 1k, taps: 3 }
