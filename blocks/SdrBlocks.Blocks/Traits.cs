using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>What has been done to a signal's samples.</summary>
public enum FrontEnd
{
    /// <summary>Nothing that depends on the signal.</summary>
    Raw,

    /// <summary>They passed the filter matched to the pulse, so their noise is coloured.</summary>
    Matched,

    /// <summary>There is one for each symbol, and their noise is white.</summary>
    Whitened,
}

/// <summary>A trait of samples: they are a signal of this symbol rate.</summary>
/// <param name="Baud">Symbols a second.</param>
/// <param name="FrontEnd">What has been done to them.</param>
/// <param name="Pulse">The pulse, where it is known and still shapes the samples.</param>
public sealed record Signal(double Baud, FrontEnd FrontEnd = FrontEnd.Raw, Pulse? Pulse = null);

/// <summary>A trait of samples: a <see cref="ChannelMark"/> comes before the first of them, and wherever the channel changes.</summary>
/// <param name="Taps">The taps, one symbol apart, that a detector should model.</param>
/// <param name="Precursors">How many of a mark's taps come before their symbol's own sample.</param>
public sealed record KnownChannel(int Taps, int Precursors = 0);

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
