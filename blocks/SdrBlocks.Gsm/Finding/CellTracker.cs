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

    /// <summary>A share of the signal that is well above what GMSK's linear form leaves out.</summary>
    private const double StrongNoise = 0.05;

    /// <summary>A sure cell coasts through two seconds without an SCH, and through ten in which none decodes.</summary>
    private const int MostMisses = 42, MostUnread = 210;

    private const int MostFreshMisses = 2;

    /// <summary>A guess gets so many SCH in a row that do not decode.</summary>
    private const int MostUnreadInDoubt = 5;

    private readonly Baseband _baseband;
    private readonly SchReceiver _receiver;
    private readonly ClockTracker _clock;
    private readonly ChannelStatistics _channel = new(BurstFormats.Taps);
    private readonly long _firstFrame;
    private double _offsetPrecision;
    private long _nextSch;
    private float _evidence;
    private int _unread;

    private CellTracker(Baseband baseband, SchReceiver receiver, SchSighting first, ChannelFit fit)
    {
        (_baseband, _receiver, Bsic, _firstFrame) = (baseband, receiver, first.Content.Bsic, first.Content.FrameNumber);
        (Offset, _evidence) = (first.Offset, first.MarginGiven(fit));
        _clock = new(first.Position, Baseband.FrameSamples, ClockError, CentroidJitter);
        Learn(fit);
        _nextSch = SchAfter(_firstFrame);
        NextBlock = _firstFrame - Timing.InMultiframe(_firstFrame - Timing.BcchFrame);
    }

    public int Bsic { get; }

    /// <summary>The number of its training sequence.</summary>
    public int Training => Bsic & 7;

    /// <summary>The carrier's offset, in cycles a sample.</summary>
    public double Offset { get; private set; }

    /// <summary>Whether its identity and frame number are beyond doubt.</summary>
    public bool IsSure => _evidence >= SchReceiver.SureMargin;

    /// <summary>Whether it has coasted so little that a new start would be no better.</summary>
    public bool IsFresh => Misses <= MostFreshMisses;

    /// <summary>Whether the noise under its last SCH rose sharply and is now strong, as when another cell comes on.</summary>
    public bool IsDisturbed { get; private set; }

    public bool IsLost => Misses >= MostMisses || _unread >= (IsSure ? MostUnread : MostUnreadInDoubt);

    /// <summary>The mean power of its SCH, and that of the noise and interference under them.</summary>
    public (double Signal, double Noise) Powers => (_channel.Energy, _channel.NoiseVariance);

    /// <summary>By what share its frames take too many samples, and the deviation of that.</summary>
    public (double Error, double Deviation) Clock =>
        ((_clock.FrameLength / Baseband.FrameSamples) - 1, _clock.FrameLengthDeviation / Baseband.FrameSamples);

    public double NextSchPosition => PositionOf(_nextSch);

    public double NextBlockPosition => PositionOf(NextBlock);

    /// <summary>The first frame of the next block to cut; at first, that of the last one before the cell was found.</summary>
    public long NextBlock { get; private set; }

    /// <summary>The SCH in a row that were not there.</summary>
    public int Misses { get; private set; }

    /// <summary>Starts from a decoded SCH; null if its content does not explain it, or its channel cannot be measured.</summary>
    public static CellTracker? Start(Baseband baseband, SchReceiver receiver, SchSighting first)
    {
        ChannelFit coarse = receiver.Measure(first);
        first = first with
        {
            Position = first.Position + Lateness(coarse),
            Offset = first.Offset + (coarse.Frequency / Baseband.SamplesPerBit),
        };
        ChannelFit fit = coarse.Energy > 0 ? receiver.Measure(first) : coarse;
        if (first.MarginGiven(fit) is >= SchReceiver.LeastMargin and < SchReceiver.SureMargin)
        {
            first = receiver.Reconsider(first) ?? first;
        }

        return fit.ChanceInNoise() <= PresenceChance && first.MarginGiven(fit) >= SchReceiver.LeastMargin
            ? new(baseband, receiver, first, fit)
            : null;
    }

    public double PositionOf(long frame) => _clock.PositionOf(frame - _firstFrame);

    /// <summary>Whether one of its SCH lies so near a position that it would be decoded there.</summary>
    public bool HasSchNear(double position) => Timing.IsSch(FrameAt(position))
        && Math.Abs(position - PositionOf(FrameAt(position))) < BurstFormats.CentreTap * Baseband.SamplesPerBit;

    /// <summary>Whether a burst says what this cell would have said at that time.</summary>
    public bool Explains(SchSighting burst) => burst.Content == new SchContent(Bsic, Timing.FrameNumber(FrameAt(burst.Position)))
        && HasSchNear(burst.Position);

    /// <summary>Looks at the next SCH. If another one lies in its place, that is returned.</summary>
    public SchSighting? FollowSch()
    {
        long frame = _nextSch;
        (_nextSch, _unread) = (SchAfter(frame), _unread + 1);
        var expected = new SchSighting(new(Bsic, Timing.FrameNumber(frame)), PositionOf(frame), Offset);
        ChannelFit fit = _receiver.Measure(expected);

        // The training alone can make a burst fit, so only decoding shows that identity and frame number are still right.
        bool fits = fit.ChanceInNoise() <= PresenceChance;
        SchSighting? decoded = fits ? _receiver.Decode(expected.Position, Offset) : null;
        if (decoded is SchSighting own && own.Content == expected.Content)
        {
            (_evidence, _unread) = (Math.Min(SchReceiver.SureMargin, _evidence + own.MarginGiven(fit)), 0);
        }
        else if (!fits || decoded is not null || fit.NoiseVariance / _channel.NoiseVariance is > LargestNoiseStep or < 1 / LargestNoiseStep)
        {
            Misses++;
            return decoded;
        }

        Misses = 0;
        IsDisturbed = fit.NoiseVariance > Math.Max(LargestNoiseStep * _channel.NoiseVariance, StrongNoise * _channel.Energy);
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
            _baseband.Cut(PositionOf(NextBlock + burst), Offset, samples.AsSpan(burst * length, length));
        }

        return new(samples, BurstFormats.BcchLayout(Bsic), _channel.Prior(), _channel.NoiseVariance);
    }

    private static double Lateness(ChannelFit fit) => (fit.Centroid - BurstFormats.CentreTap) * Baseband.SamplesPerBit;

    private static long SchAfter(long frame) => frame + (Timing.IsSch(frame + 10) ? 10 : 11);

    private long FrameAt(double position) => _nextSch + (long)Math.Round((position - NextSchPosition) / Baseband.FrameSamples);

    private void Learn(ChannelFit fit)
    {
        _channel.Add(fit);
        _offsetPrecision = (FrequencyMemory * _offsetPrecision) + fit.FrequencyPrecision;
        Offset += fit.Frequency / Baseband.SamplesPerBit * fit.FrequencyPrecision / _offsetPrecision;
    }
}
