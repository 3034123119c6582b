using MathNet.Numerics;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;

Complex32[] received = [0.5f, 0.3f, -0.7f, -0.9f, 0.1f, -0.7f, -0.9f, 0.9f, 1.1f, 0.3f];
var channel = new ChannelEstimate([0.407f, 0.815f, 0.407f], noiseVariance: 0.1f);
var detector = new Detector(Constellation.Bpsk, channel, new() { Algorithm = DetectorAlgorithm.Osa, Lag = 6 });
float[] llrs = detector.Detect(received, FrameEdge.Silence, FrameEdge.Silence);
Console.WriteLine(string.Concat(llrs.Select(llr => llr < 0 ? 1 : 0))); // 01101100
