name: detector
summary: Equalises BPSK from GNU Radio, and sends the soft bits back
parameters:
  samples-port: 5555
  soft-bits-port: 5556
chain:
  - zmq-input: { address: $samples-port, socket: pull, sample-rate: 48k }
  - fixed-channel: { taps: [0.6335, 0.5456, 0.4479, 0.3167], noise-variance: 0.1 }
  - detector: { algorithm: bcjr, constellation: bpsk }
  - zmq-output: { address: $soft-bits-port, socket: push }
