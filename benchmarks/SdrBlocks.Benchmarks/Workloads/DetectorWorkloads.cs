using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Benchmarks;

/// <summary>Any detector with its own front end, on a frame of 8192 steps between two silences. It is checked by its bit error rate.</summary>
internal static class DetectorWorkloads
{
    private const int Steps = 8192;

    /// <summary>QPSK on five taps of mixed phase, which make 256 states: the channel of experiments/detectors.yaml, at 9 dB.</summary>
    public static Measurement Severe(DetectorOptions options) =>
        Time(Constellation.Qpsk, [0.3f, new(0.5f, 0.3f), 0.6f, new(0.2f, -0.35f), 0.21f], ChannelShape.Scalar, 0.063f, options, 0.2);

    /// <summary>BPSK on nine taps, which make 256 states too, at 6 dB.</summary>
    public static Measurement LongChannel(DetectorOptions options) => Time(
        Constellation.Bpsk, [0.861f, 0.258f, -0.1f, -0.274f, 0.13f, 0.1f, -0.038f, 0.112f, -0.114f], ChannelShape.Scalar, 0.25f, options, 1e-2);

    /// <summary>8PSK with 16 survivors, on five Rayleigh taps of falling power. Two antennas at each end make 2^24 states.</summary>
    public static Measurement Mimo(string algorithm, int antennas)
    {
        var random = new RandomSource(2);
        Complex32[] taps = [.. ((double[])[0.8, 0.12, 0.06, 0.015, 0.005]).SelectMany(
            power => Enumerable.Range(0, antennas * antennas).Select(_ => random.Noise(power)))];
        DetectorOptions options = DetectorOptions.Parse(algorithm) with { Survivors = 16 };
        return Time(Constellation.Psk8, taps, new() { Senders = antennas, Receivers = antennas }, 0.08f, options, 0.05);
    }

    private static Measurement Time(
        Constellation constellation, Complex32[] taps, ChannelShape shape, float noiseVariance, DetectorOptions options, double limit)
    {
        var random = new RandomSource(1);
        var detector = new Detector(constellation, new(taps, noiseVariance) { Shape = shape }, options);
        byte[] bits = [.. Enumerable.Range(0, Steps * detector.BitsPerStep).Select(_ => random.Bit())];
        (var samples, float[] llrs) = (new Complex32[(Steps + detector.Memory) * shape.Receivers], new float[bits.Length]);
        MatrixChannel.Convolve(taps, shape, constellation.Map(bits), samples);
        random.AddNoise(samples, noiseVariance);
        var timing = Timing.Of(Steps, () => detector.Detect(samples, [], llrs, FrameEdge.Silence, FrameEdge.Silence));
        double errors = llrs.Zip(bits, (llr, bit) => (bit == 0 ? llr > 0 : llr < 0) ? 0 : 1).Average();
        return new(timing, shape.Senders > 1 ? "Mvector/s" : "Msymbol/s", errors, limit, detector.Delay + 1);
    }
}
