using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Synchronization;

namespace SdrBlocks.Gsm;

/// <summary>
/// Follows one cell from SCH to SCH. Once it is known, so are all bits of each later SCH, and each gives timing, frequency,
/// noise and one more sample of the channel. Frames are counted here without wrapping.
/// </summary>
internal sealed class CellTracker
{
    private const double PresenceChance = 1e-4;
    private const double ClockError = 50e-6;

    /// <summary>Fading moves the centroid by about half a bit. The strongest tap would jump much further.</summary>
    private const double CentroidJitter = 0.5 * Baseband.SamplesPerBit;

    private const double FrequencyMemory = 0.9;

    /// <summary>A tone can fit an SCH somewhat. What does not decode, and is this much noisier or quieter than usual, is no SCH.</summary>
    private const float LargestNoiseStep = 4;

    /// <summary>A cell that several SCH have confirmed survives one that contradicts it.</summary>
    private const int MostConfidence = 2;

    private readonly Baseband _baseband;
    private readonly SchReceiver _receiver;
    private readonly ClockTracker _clock;
    private readonly ChannelStatistics _channel = new(BurstFormats.Taps);
    private readonly long _firstFrame;
    private double _offset;
    private double _offsetPrecision;
    private int _confidence = 1;

    private CellTracker(Baseband baseband, SchReceiver receiver, SchSighting first, ChannelFit fit)
    {
        (_baseband, _receiver, Bsic, _firstFrame) = (baseband, receiver, first.Content.Bsic, first.Content.FrameNumber);
        (_offset, _clock) = (first.Offset, new(first.Position, Baseband.FrameSamples, ClockError, CentroidJitter));
        Learn(fit);
        NextSch = SchAfter(_firstFrame);
        NextBlock = _firstFrame - Timing.InMultiframe(_firstFrame - Timing.BcchFrame);
    }

    public int Bsic { get; }

    /// <summary>The frame of the next SCH to look at.</summary>
    public long NextSch { get; private set; }

    /// <summary>The first frame of the next block to cut; at first, that of the last one before the cell was found.</summary>
    public long NextBlock { get; private set; }

    /// <summary>The SCH in a row that were not there.</summary>
    public int Misses { get; private set; }

    /// <summary>Starts from a decoded SCH; null if its channel cannot be measured, as beside a sample that is not finite.</summary>
    public static CellTracker? Start(Baseband baseband, SchReceiver receiver, SchSighting first)
    {
        ChannelFit coarse = receiver.Measure(first);
        first = first with
        {
            Position = first.Position + Lateness(coarse),
            Offset = first.Offset + (coarse.Frequency / Baseband.SamplesPerBit),
        };
        ChannelFit fit = coarse.Energy > 0 ? receiver.Measure(first) : coarse;
        return fit.ChanceInNoise() <= PresenceChance ? new(baseband, receiver, first, fit) : null;
    }

    public double PositionOf(long frame) => _clock.PositionOf(frame - _firstFrame);

    /// <summary>
    /// Looks at the next SCH. Returns what it says if that outweighs what was known, so that the cell must be found anew.
    /// </summary>
    public SchSighting? FollowSch()
    {
        long frame = NextSch;
        NextSch = SchAfter(frame);
        var expected = new SchSighting(new(Bsic, Timing.FrameNumber(frame)), PositionOf(frame), _offset);
        ChannelFit fit = _receiver.Measure(expected);

        // The training alone can make a burst fit, so only decoding shows that identity and frame number are still right.
        bool fits = fit.ChanceInNoise() <= PresenceChance;
        SchContent? decoded = fits ? _receiver.Decode(expected.Position, _offset) : null;
        if (!fits || (decoded is null && fit.NoiseVariance / _channel.NoiseVariance is > LargestNoiseStep or < 1 / LargestNoiseStep))
        {
            Misses++;
            return null;
        }

        Misses = 0;
        if (decoded is SchContent other && other != expected.Content)
        {
            return --_confidence == 0 ? expected with { Content = other } : null;
        }

        _confidence = decoded is null ? _confidence : Math.Min(_confidence + 1, MostConfidence);
        _clock.Update(frame - _firstFrame, Lateness(fit));
        Learn(fit);
        return null;
    }

    public void SkipBlock() => NextBlock += Timing.MultiframeFrames;

    /// <summary>Cuts the four bursts of the next block.</summary>
    public BurstSignal CutBlock()
    {
        int length = BurstFormats.Bcch.SegmentSamples;
        var samples = new Complex32[Timing.BcchBursts * length];
        for (int burst = 0; burst < Timing.BcchBursts; burst++)
        {
            _baseband.Cut(PositionOf(NextBlock + burst), _offset, samples.AsSpan(burst * length, length));
        }

        return new(samples, BurstFormats.BcchLayout(Bsic), _channel.Prior(), _channel.NoiseVariance);
    }

    private static double Lateness(ChannelFit fit) => (fit.Centroid - BurstFormats.CentreTap) * Baseband.SamplesPerBit;

    private static long SchAfter(long frame) => frame + (Timing.IsSch(frame + 10) ? 10 : 11);

    private void Learn(ChannelFit fit)
    {
        _channel.Add(fit);
        _offsetPrecision = (FrequencyMemory * _offsetPrecision) + fit.FrequencyPrecision;
        _offset += fit.Frequency / Baseband.SamplesPerBit * fit.FrequencyPrecision / _offsetPrecision;
    }
}
