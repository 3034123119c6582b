namespace SdrBlocks.Core.Bursts;

/// <summary>How much work the burst receiver spends on a burst.</summary>
public sealed record BurstReceiverOptions : IterationOptions
{
    /// <summary>The delays that the detector covers.</summary>
    public int Taps { get; init; } = 5;

    /// <summary>Whether each pass estimates the channel from the last one's soft bits too, and not from the known ones alone.</summary>
    public bool Reestimate { get; init; } = true;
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
    private readonly SegmentEqualizer _equalizer;
    private readonly TurboLoop _loop;

    /// <summary>Prepares for bursts of one format.</summary>
    public BurstReceiver(BurstFormat format, BurstReceiverOptions? options = null)
    {
        options ??= new();
        Require.InRange(options.Taps, 1, 64);
        Require.That(format.Code.Check is not null, "The burst receiver needs a code with a check.");
        (_format, _equalizer, _loop) = (format, new(format, options), new(format.Code, options, format.Turns));
    }

    /// <summary>Decodes a burst of one frame. A clean one leaves after the first pass.</summary>
    public BurstResult Decode(BurstSignal burst) => DecodeAll(burst)[0];

    /// <summary>Decodes all the frames of a burst together. Each one's soft bits help to detect the others.</summary>
    public BurstResult[] DecodeAll(BurstSignal burst)
    {
        (int bits, int frames, int senders) = (burst.Layout.DataBits, _format.Turns.Frames, _format.Shape.Senders);
        Require.Length(burst.Samples.Length, _format.Segments * _format.SegmentSamples, "The burst");
        Require.That(
            burst.Layout.Symbols == _format.Symbols * senders && bits * _format.Segments == _format.Code.CodedBits * frames,
            "The burst's layout does not fit its format.");
        Span<double> energies = stackalloc double[frames];
        double noise;
        _loop.Reset();
        do
        {
            energies.Clear();
            noise = 0;
            for (int segment = 0; segment < _format.Segments; segment++)
            {
                noise += _equalizer.Equalize(
                    burst, segment, _loop.Priors.Slice(segment * bits, bits), _loop.Extrinsics.Slice(segment * bits, bits), energies);
            }
        }
        while (_loop.Decode());

        var results = new BurstResult[frames];
        for (int frame = 0; frame < frames; frame++)
        {
            double snrDb = noise > 0 ? 10 * Math.Log10(energies[frame] * frames / senders / noise) : -SnrLimitDb;
            results[frame] = new(_loop.IsOk(frame), _loop.Payload(frame), Math.Clamp(snrDb, -SnrLimitDb, SnrLimitDb), _loop.Passes);
        }

        return results;
    }
}
