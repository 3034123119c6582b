using System.Numerics;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Benchmarks;

/// <summary>
/// 32 frames of 2048 uncoded symbols through five taps, at 6 dB. A frame starts after symbols of index 0, and its end is open.
/// </summary>
internal sealed class IsiWorkload
{
    private const int Frames = 32, Symbols = 2048;

    private static readonly Complex[] Taps = [new(0.6, 0.2), new(0.4, -0.4), new(-0.2, 0.4), new(0.2, 0.1), new(-0.1, 0.1414)];

    private readonly Constellation _constellation;
    private readonly int _bits;
    private readonly double _noiseVariance;
    private readonly Complex[] _outputs;
    private readonly List<int> _sentBits = [];

    public IsiWorkload(Constellation constellation)
    {
        (_constellation, _bits) = (constellation, constellation.BitsPerSymbol);
        double sigma = Reference.Sigma(6, _bits);
        _noiseVariance = 2 * sigma * sigma;

        // An index's lowest bit signs the real part, and is the first bit of our label.
        Complex Point(int index) => _bits == 1 ? 1 - (2 * (index & 1)) : new Complex(1 - (2 * (index & 1)), 1 - (index & 2)) / Math.Sqrt(2);
        _outputs = [.. Enumerable.Range(0, 1 << (_bits * Taps.Length)).Select(
            register => Taps.Select((tap, age) => tap * Point(register >> (age * _bits))).Aggregate(Complex.Add))];

        var random = new RandomSource(1);
        for (int frame = 0; frame < Frames; frame++)
        {
            Received[frame] = new Complex32[Symbols];
            for (int symbol = 0, register = 0; symbol < Symbols; symbol++)
            {
                int index = (int)(random.Next() >> (64 - _bits));
                register = ((register << _bits) | index) % _outputs.Length;
                _sentBits.AddRange(Enumerable.Range(0, _bits).Select(bit => (index >> bit) & 1));
                Received[frame][symbol] = (Complex32)(_outputs[register] + (sigma * random.ComplexGaussian()));
            }
        }
    }

    public Complex32[][] Received { get; } = new Complex32[Frames][];

    /// <summary>Checks a detector by its bit error rate.</summary>
    public Measurement Decide(DetectorAlgorithm algorithm, double limit = 3e-3)
    {
        (Timing timing, float[] llrs, int latency) = Time(algorithm);
        return new(
            timing, "Msymbol/s", llrs.Zip(_sentBits, (llr, bit) => (bit == 0 ? llr > 0 : llr < 0) ? 0 : 1).Average(), limit, latency);
    }

    /// <summary>Checks max-log BCJR against the exact LLRs of each whole frame.</summary>
    public Measurement Bcjr()
    {
        (Timing timing, float[] llrs, int latency) = Time(DetectorAlgorithm.Bcjr);
        int[] labels = [.. _outputs.Select((_, register) => register % (1 << _bits))];
        double[] exact =
            [.. Received.SelectMany(frame => Reference.MaxLogLlrs(1 << _bits, labels, _bits, Symbols, terminated: false, (step, gains) =>
        {
            for (int register = 0; register < gains.Length; register++)
            {
                (double real, double imaginary) =
                    (frame[step].Real - _outputs[register].Real, frame[step].Imaginary - _outputs[register].Imaginary);
                gains[register] = -((real * real) + (imaginary * imaginary)) / _noiseVariance;
            }
        }))];
        return new(timing, "Msymbol/s", Reference.RelativeError(llrs, exact), 0.02, latency);
    }

    private (Timing Timing, float[] Llrs, int Latency) Time(DetectorAlgorithm algorithm)
    {
        var detector = new Detector(
            _constellation, new([.. Taps.Select(tap => (Complex32)tap)], (float)_noiseVariance), new() { Algorithm = algorithm });
        var start = FrameEdge.Known(_constellation.Map(new byte[detector.Memory * _bits]));
        float[] priors = new float[Symbols * _bits], llrs = new float[Frames * priors.Length];
        var timing = Timing.OfFrames(
            Frames, Symbols, frame => detector.Detect(Received[frame], priors, llrs.AsSpan(frame * priors.Length, priors.Length), start));
        return (timing, llrs, Math.Min(Symbols, detector.Delay + 1));
    }
}
