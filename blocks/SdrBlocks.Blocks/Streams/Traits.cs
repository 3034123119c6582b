using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>A trait of samples: they are a signal of this symbol rate.</summary>
/// <param name="Baud">Symbols a second.</param>
/// <param name="FrontEnd">What has been done to them.</param>
/// <param name="Pulse">The pulse, where it is known and still shapes the samples.</param>
public sealed record Signal(double Baud, FrontEnd FrontEnd = FrontEnd.White, Pulse? Pulse = null);

/// <summary>A trait of samples: a <see cref="ChannelMark"/> comes before the first of them, and wherever the channel changes.</summary>
/// <param name="Taps">The taps, one symbol apart, that a detector should model.</param>
/// <param name="Precursors">How many of a mark's taps come before their symbol's own sample.</param>
public sealed record KnownChannel(int Taps, int Precursors = 0)
{
    /// <summary>The most taps of a mark. At several samples a symbol, or with several antennas, they are more than the delays.</summary>
    public int MarkTaps { get; init; } = Taps;

    /// <summary>The senders, the receivers and the front end.</summary>
    public ChannelShape Shape { get; init; } = ChannelShape.Scalar;

    /// <summary>The channel, if it is known beforehand and stays. A block can then refuse it before the first sample.</summary>
    public ChannelMark? Fixed { get; init; }

    /// <summary>A channel for which to make a kernel: the fixed one, or else silence.</summary>
    internal ChannelEstimate Example => Estimate(Fixed ?? new(new Complex32[MarkTaps], 1));

    internal static KnownChannel Of(StreamFormat input) => input.Get<Signal>() is not null && input.Get<KnownChannel>() is { } channel
        ? channel
        : throw new ArgumentException(
            "It needs to know the channel. Put a channel-estimator or a fixed-channel before it, or for an unknown gain a gain-estimator.");

    internal ChannelEstimate Estimate(ChannelMark mark) =>
        new(mark.Taps.Span, mark.NoiseVariance)
        {
            Shape = mark.Gain is null ? Shape : Shape with { Gain = mark.Gain },
            Loading = mark.Loading,
        };
}

/// <summary>A trait of any stream: from its start and from each gap, it consists of periods that each hold one frame.</summary>
/// <param name="Length">The items of a period.</param>
public sealed record Periodic(int Length)
{
    /// <summary>The known bits with which each period of a signal starts.</summary>
    public ReadOnlyMemory<byte> Training { get; init; }

    /// <summary>The constellation of those bits.</summary>
    public Constellation? Constellation { get; init; }
}

/// <summary>A trait of frames: all have this many bytes.</summary>
public sealed record FrameLength(int Bytes);
