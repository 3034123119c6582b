using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Benchmarks;

/// <summary>
/// Any detector with its own front end, on a frame of 8192 steps between two silences. It is checked by its bit error rate.
/// </summary>
internal static class DetectorWorkloads
{
    private const int Steps = 8192;

    /// <summary>QPSK on five taps of mixed phase, which make 256 states: the channel of experiments/detectors.yaml, at 9 dB.</summary>
    public static Measurement Severe(DetectorOptions options) =>
        Time(Constellation.Qpsk, [0.3f, new(0.5f, 0.3f), 0.6f, new(0.2f, -0.35f), 0.21f], ChannelShape.Scalar, 0.063f, options, 0.3);

    /// <summary>BPSK at 8 dB on taps that fall by 0.7 and turn by a radian each.</summary>
    public static Measurement Decaying(int memory, DetectorOptions options)
    {
        Complex32[] taps = [.. Enumerable.Range(0, memory + 1).Select(age => Complex32.FromPolarCoordinates(MathF.Pow(0.7f, age), age))];
        return Time(Constellation.Bpsk, taps, ChannelShape.Scalar, 0.16f * ComplexSpan.Energy(taps), options, 1e-2);
    }

    /// <summary>8PSK on five Rayleigh taps of falling power. Two antennas at each end make 2^24 states.</summary>
    public static Measurement Mimo(string algorithm, int antennas, int survivors = 16)
    {
        var random = new RandomSource(2);
        Complex32[] taps = [.. ((double[])[0.8, 0.12, 0.06, 0.015, 0.005]).SelectMany(
            power => Enumerable.Range(0, antennas * antennas).Select(_ => random.Noise(power)))];
        DetectorOptions options = DetectorOptions.Parse(algorithm) with { Survivors = survivors };
        return Time(Constellation.Psk8, taps, new() { Senders = antennas, Receivers = antennas }, 0.08f, options, 0.05);
    }

    /// <summary>BPSK at 8 dB with a known phase, where BCJR has one state.</summary>
    public static Measurement KnownPhase() => Time(Constellation.Bpsk, [1], ChannelShape.Scalar, 0.16f, new(), 0.03);

    /// <summary>BPSK at 8 dB with 3° of phase noise, and one known symbol in ten.</summary>
    public static Measurement PhaseNoise(string algorithm) => PhaseNoise(DetectorOptions.Parse(algorithm));

    /// <inheritdoc cref="PhaseNoise(string)"/>
    public static Measurement PhaseNoise(DetectorOptions options, double degrees = 3)
    {
        var random = new RandomSource(1);
        byte[] bits = [.. Enumerable.Range(0, Steps).Select(_ => random.Bit())];
        float[] priors = [.. bits.Select((bit, i) => i % 10 == 0 ? Llr.Of(bit) : 0)], llrs = new float[Steps];
        var samples = new Complex32[Steps];
        new WanderingPhase(degrees, random).Fill(samples);
        ComplexSpan.Multiply(samples, Constellation.Bpsk.Map(bits), samples);
        random.AddNoise(samples, 0.16);
        var shape = new ChannelShape { Gain = GainStatistics.Phase(degrees) };
        var detector = new Detector(Constellation.Bpsk, new([1], 0.16f) { Shape = shape }, options);
        var timing = Timing.Of(Steps, () => detector.Detect(samples, priors, llrs));
        return new(timing, "Msymbol/s", Reference.ErrorRate(llrs, bits), 0.03, detector.Delay + 1);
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
        string unit = shape.Senders > 1 ? "Mvector/s" : "Msymbol/s";
        return new(timing, unit, Reference.ErrorRate(llrs, bits), limit, detector.Delay + 1);
    }
}
