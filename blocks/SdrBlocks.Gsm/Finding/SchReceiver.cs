using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Synchronization;

namespace SdrBlocks.Gsm;

/// <summary>A synchronisation burst, with its position and the carrier's offset in cycles a sample.</summary>
internal readonly record struct SchSighting(SchContent Content, double Position, double Offset)
{
    /// <summary>By how many nats any other content is less likely, at least, if the decoder's SNR is right.</summary>
    public float Margin { get; init; }

    public double SnrDb { get; init; }

    /// <summary>
    /// The margin at the SNR that a fit to all bits shows. That is much lower where two cells' SCH coincide,
    /// since their trainings are the same and pass for one clean signal.
    /// </summary>
    public float MarginGiven(ChannelFit fit) => Margin * (float)Math.Min(1, fit.Energy / fit.NoiseVariance / Math.Pow(10, SnrDb / 10));
}

/// <summary>Locates synchronisation bursts, decodes them on the general burst receiver, and measures the channel on them.</summary>
internal sealed class SchReceiver
{
    /// <summary>How far from where it is expected a burst is looked for.</summary>
    public const int SearchBits = 64;

    /// <summary>
    /// Ten parity bits pass one wrong word in 1,024, and a wrong frame number would make every block wrong.
    /// So a cell is believed only once its bursts' margins add up to this, a chance of 10^−11.
    /// </summary>
    public const float SureMargin = 25;

    /// <summary>A word that passed by chance seldom has more.</summary>
    public const float LeastMargin = 4;

    private const int CorrelatorTaps = 4, WhiteningOrder = 3;
    private const double TrainingChance = 1e-6, WhiteningLoad = 0.003;

    private static readonly ChannelPrior AnyChannel = ChannelPrior.Flat(BurstFormats.Taps);

    private static readonly BurstReceiverOptions Options =
        new() { Taps = 6, Residue = 0.2f, Iterations = 2, List = 64, MeasuresMargin = true, Whitening = WhiteningOrder };

    private readonly Baseband _baseband;
    private readonly BurstReceiver _receiver = new(BurstFormats.Sch, Options);

    /// <summary>A list only bounds the margin until it reaches the next word that passes the check, which takes about 1,024.</summary>
    private readonly Lazy<BurstReceiver> _thorough = new(() => new(BurstFormats.Sch, Options with { List = 2048 }));
    private readonly TrainingCorrelator _correlator =
        new(Constellation.Bpsk.Map(BurstFormats.SchTraining), 1, CorrelatorTaps, 0, 2 * SearchBits);
    private readonly ChannelEstimator _estimator = new(BurstFormats.Sch.SegmentSamples, BurstFormats.Taps);
    private readonly WidelyLinearWhitener _whitener;
    private readonly float _threshold;
    private readonly Complex32[] _around;
    private readonly Complex32[] _whitened;
    private readonly Complex32[] _burst = new Complex32[BurstFormats.Sch.SegmentSamples];
    private readonly Complex32[] _means = new Complex32[BurstFormats.Sch.SegmentSamples + BurstFormats.Taps - 1];
    private readonly float[] _variances;

    public SchReceiver(Baseband baseband)
    {
        (_baseband, _threshold) = (baseband, _correlator.Threshold(TrainingChance));
        (_around, _whitened) = (new Complex32[WhiteningOrder + _correlator.Length], new Complex32[WhiteningOrder + _correlator.Length]);
        (_whitener, _variances) = (new(_around.Length), [.. _means.Select(_ => 1f)]);
        _variances.AsSpan(BurstFormats.Taps - 1, Timing.BurstBits).Clear();
    }

    /// <summary>
    /// Looks for the training around a position: in the whitened samples, which takes out a stronger cell,
    /// and unless it is known to be hidden by one, in the samples as they are.
    /// </summary>
    public double? Locate(double position, double offset, bool isHidden)
    {
        const int FromBurst = BurstFormats.SchTrainingStart + BurstFormats.CentreTap - WhiteningOrder;
        double first = position - (SearchBits * Baseband.SamplesPerBit);
        _baseband.Cut(first + (FromBurst * Baseband.SamplesPerBit), offset, _around);
        _whitener.Fit(_around, [], WhiteningOrder, WhiteningLoad);
        _whitener.Apply(_around, _whitened);
        ((float Score, int Bit) plain, (float Score, int Bit) whitened) = (isHidden ? default : Correlate(_around), Correlate(_whitened));
        (float score, int bit) = plain.Score > whitened.Score ? plain : whitened;
        return score > _threshold ? first + ((bit + ((CorrelatorTaps - 1) / 2.0)) * Baseband.SamplesPerBit) : null;
    }

    /// <summary>Decodes the burst at a position; null if its check fails, or may well have passed by chance.</summary>
    public SchSighting? Decode(double position, double offset) => Decode(_receiver, position, offset);

    /// <summary>Decodes a burst again, with better timing and frequency, for a tighter margin. Null if it now says otherwise.</summary>
    public SchSighting? Reconsider(SchSighting burst) =>
        Decode(_thorough.Value, burst.Position, burst.Offset) is SchSighting again && again.Content == burst.Content ? again : null;

    /// <summary>Fits the channel, and a whitener for any interferer, to all 148 bits of a burst whose content is known.</summary>
    public ChannelFit Measure(SchSighting burst)
    {
        _baseband.Cut(burst.Position, burst.Offset, _burst);
        Constellation.Bpsk.Map(burst.Content.BurstBits(), _means.AsSpan(BurstFormats.Taps - 1, Timing.BurstBits));
        return _estimator.Estimate(_burst, _means, _variances, AnyChannel, whitening: WhiteningOrder);
    }

    private SchSighting? Decode(BurstReceiver receiver, double position, double offset)
    {
        _baseband.Cut(position, offset, _burst);
        BurstResult result = receiver.Decode(new BurstSignal(_burst, BurstFormats.SchLayout, AnyChannel));
        return result is { Ok: true, Margin: >= LeastMargin } && SchContent.Parse(result.Payload) is SchContent content
            ? new(content, position, offset) { Margin = result.Margin, SnrDb = result.SnrDb }
            : null;
    }

    private (float Score, int Bit) Correlate(Complex32[] samples)
    {
        ReadOnlySpan<float> scores = _correlator.Score(samples.AsSpan(WhiteningOrder));
        int best = 0;
        for (int bit = 1; bit < scores.Length; bit++)
        {
            best = scores[bit] > scores[best] ? bit : best;
        }

        return (scores[best], best);
    }
}
