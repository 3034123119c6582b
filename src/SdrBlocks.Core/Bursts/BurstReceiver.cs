using System.Numerics.Tensors;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Bursts;

/// <summary>How much work the burst receiver spends on a burst.</summary>
public sealed record BurstReceiverOptions
{
    /// <summary>The detector.</summary>
    public DetectorOptions Detector { get; init; } = new();

    /// <summary>The taps that the detector's trellis covers.</summary>
    public int Taps { get; init; } = 5;

    /// <summary>The most passes for one burst. Each gives noise one more chance to pass the check.</summary>
    public int Iterations { get; init; } = 4;

    /// <summary>Scales the decoder's extrinsics, which max-log overstates, on their way back to the detector.</summary>
    public float Weight { get; init; } = 0.8f;
}

/// <summary>
/// The one receiver behind every protocol's finder: estimate, detect, decode, check. After a failed check, the decoder's soft bits
/// improve the channel estimate and the detector's priors, and it tries again. Its budget counts passes, never time,
/// and it keeps nothing from one burst to the next, so results repeat. One instance serves one thread.
/// </summary>
public sealed class BurstReceiver
{
    private const double SnrLimitDb = 60;

    private readonly BurstFormat _format;
    private readonly BurstReceiverOptions _options;
    private readonly SegmentEqualizer _equalizer;
    private readonly FrameDecoder _decoder;
    private readonly float[] _fromDetector;
    private readonly float[] _fromDecoder;

    /// <summary>Prepares for bursts of one format.</summary>
    public BurstReceiver(BurstFormat format, BurstReceiverOptions? options = null)
    {
        (_format, _options) = (format, options ??= new());
        Require.InRange(options.Taps, 1, 64);
        Require.InRange(options.Iterations, 1, 100);
        Require.InRange(options.Weight, 0, 1);
        _equalizer = new(format, options.Taps, options.Detector);
        _decoder = new(format.Code, options.Detector.Semiring ?? Semiring.MaxLog);
        (_fromDetector, _fromDecoder) = (new float[format.Code.CodedBits], new float[format.Code.CodedBits]);
    }

    /// <summary>Decodes one burst. A clean one leaves after the first pass.</summary>
    public BurstResult Decode(BurstSignal burst)
    {
        int bits = burst.Layout.DataBits;
        Require.Length(burst.Samples.Length, _format.Segments * _format.SegmentSamples, "The burst");
        Require.That(
            burst.Layout.Symbols == _format.Symbols && bits * _format.Segments == _format.Code.CodedBits,
            "The burst's layout does not fit its format.");
        Array.Clear(_fromDetector);
        Array.Clear(_fromDecoder);
        for (int pass = 1; ; pass++)
        {
            double signal = 0, noise = 0;
            for (int segment = 0; segment < _format.Segments; segment++)
            {
                (float segmentSignal, float segmentNoise) =
                    _equalizer.Equalize(
                        burst, segment, _fromDecoder.AsSpan(segment * bits, bits), _fromDetector.AsSpan(segment * bits, bits));
                (signal, noise) = (signal + segmentSignal, noise + segmentNoise);
            }

            bool ok = _decoder.Decode(_fromDetector, _fromDecoder);
            if (ok || pass == _options.Iterations)
            {
                double snrDb = noise > 0 ? Math.Clamp(10 * Math.Log10(signal / noise), -SnrLimitDb, SnrLimitDb) : -SnrLimitDb;
                return new(ok, _decoder.Payload(), snrDb, pass);
            }

            TensorPrimitives.Multiply(_fromDecoder, _options.Weight, _fromDecoder);
        }
    }
}
