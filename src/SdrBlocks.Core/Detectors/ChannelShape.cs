namespace SdrBlocks.Core.Detectors;

/// <summary>What has been done to a signal's samples, and so what a channel's taps mean.</summary>
public enum FrontEnd
{
    /// <summary>Nothing: the noise is white, and the taps have any phase.</summary>
    White,

    /// <summary>The whitened matched filter: the noise is white, and the taps are minimum phase.</summary>
    Whitened,

    /// <summary>The filter matched to the whole channel. The taps are the channel's correlation, from lag 0.</summary>
    Matched,

    /// <summary>That filter and the inverse of the correlation, which leaves no interference. The taps are the correlation.</summary>
    ZeroForced,

    /// <summary>A filter that forces the channel to a short target. The taps are the target.</summary>
    Shortened,

    /// <summary>The filter matched to the pulse alone, at one or more samples a symbol. The taps are the paths.</summary>
    PulseMatched,

    /// <summary>That filter, and a fixed one that whitens its noise. The taps keep the phase of the paths.</summary>
    PulseWhitened,

    /// <summary>That filter, and the inverse of the pulse's correlation. The taps are the paths.</summary>
    PulseZeroForced,
}

/// <summary>
/// What stays the same while a channel's taps change. In each step every sender sends a symbol and every receiver takes a sample;
/// the samples of one symbol at a fractional rate count as receivers, and so do the chips of a spread signal.
/// Taps are listed by delay, then phase, then receiver, then sender.
/// </summary>
public sealed record ChannelShape
{
    /// <summary>One sender and one receiver, in white noise.</summary>
    public static ChannelShape Scalar { get; } = new();

    /// <summary>What has been done to the samples.</summary>
    public FrontEnd FrontEnd { get; init; }

    /// <summary>The symbols of a step.</summary>
    public int Senders { get; init; } = 1;

    /// <summary>The samples of a step.</summary>
    public int Receivers { get; init; } = 1;

    /// <summary>The sets of taps that take turns. A front end makes one stream of several senders, with a phase for each.</summary>
    public int Period { get; init; } = 1;

    /// <summary>
    /// With several senders: how many of the symbols before it one symbol can overlap, if that is fewer than the taps allow.
    /// For K spread users in the order of their delays it is K − 1.
    /// </summary>
    public int? Overlap { get; init; }

    /// <summary>Behind a filter matched to the pulse: the pulse's correlation at lags of 0, 1, 2, ... samples. The first is 1.</summary>
    public ReadOnlyMemory<float> PulseCorrelation { get; init; } = new float[] { 1 };

    /// <summary>Where the signal also has an unknown gain: its statistics. One tap then gives only the gain's mean size.</summary>
    public GainStatistics? Gain { get; init; }

    /// <summary>The encoder between the bits and the symbols, if there is one. A detector then takes whole steps of that.</summary>
    public Modulation.InnerCode? Code { get; init; }

    internal ReadOnlySpan<float> Pulse => PulseCorrelation.Span;

    /// <summary>The shape behind a pulse's matched filter. Its correlation is kept as far as it is above about 1 %.</summary>
    public static ChannelShape OfPulse(Modulation.Pulse pulse, int samplesPerSymbol) => new()
    {
        FrontEnd = FrontEnd.PulseMatched,
        Receivers = samplesPerSymbol,
        PulseCorrelation = Enumerable.Range(0, samplesPerSymbol * (int)Math.Clamp(Math.Ceiling(1.3 / pulse.RollOff), 2, 16))
            .Select(lag => lag == 0 ? 1 : (float)pulse.Autocorrelation((double)lag / samplesPerSymbol)).ToArray(),
    };

    /// <summary>The earlier steps whose symbols a step's metric depends on, for a channel of so many taps.</summary>
    public int MemoryOf(int taps) => FrontEnd is FrontEnd.PulseMatched or FrontEnd.PulseZeroForced
        ? (taps - 1 + Pulse.Length - 1) / Receivers
        : DelaysOf(taps) - 1;

    /// <summary>The steps over which so many taps spread a symbol.</summary>
    internal int DelaysOf(int taps) => ((taps - 1) / (Period * Receivers * Senders)) + 1;

    internal int IndexOf(int delay, int phase, int receiver, int sender) =>
        (((((delay * Period) + phase) * Receivers) + receiver) * Senders) + sender;

    internal void Check()
    {
        Require.InRange(Senders, 1, 64);
        Require.InRange(Receivers, 1, 4096);
        Require.InRange(Period, 1, 64);
        Require.InRange(Overlap ?? 0, 0, 4096, nameof(Overlap));
        Require.That(
            Pulse is [1, ..] && Pulse.Length <= 1024 && !PulseCorrelation.ToArray().Any(value => !(Math.Abs(value) <= 1)),
            "A pulse's correlation starts with 1, at lag 0, and has up to 1024 values between -1 and 1.",
            nameof(PulseCorrelation));
        Require.That(
            FrontEnd switch
            {
                FrontEnd.Matched or FrontEnd.ZeroForced => Senders == 1 && Receivers == 1,
                FrontEnd.PulseMatched or FrontEnd.PulseZeroForced => Senders == 1 && Period == 1,
                _ => true,
            },
            $"Samples that are {Words.Of(FrontEnd)} cannot have this shape.");
    }
}
