using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>The order in which an LDPC decoder's checks speak.</summary>
public enum LdpcSchedule
{
    /// <summary>One after the other, each on the latest messages. It needs about half the rounds.</summary>
    Layered,

    /// <summary>All at once.</summary>
    Flooding,
}

/// <summary>How a block is decoded.</summary>
public sealed record DecoderOptions
{
    /// <summary>How paths are combined; by default as in the detector, if that is stated, and else max-log, but for LDPC log-sum.</summary>
    public Semiring? Semiring { get; init; }

    /// <summary>The rounds in each pass; by default 4 for a turbo code, and up to 50 for LDPC.</summary>
    public int? Iterations { get; init; }

    /// <summary>For LDPC: the order of the checks.</summary>
    public LdpcSchedule Schedule { get; init; }

    /// <summary>For LDPC: whether to stop as soon as all checks hold.</summary>
    public bool StopOnCodeword { get; init; } = true;

    /// <summary>
    /// For turbo and LDPC codes: scales their own messages; by default 0.75 for max-log, which overstates it, and else 1.
    /// </summary>
    public float? Weight { get; init; }

    /// <summary>The arithmetic of the metrics.</summary>
    public Precision Precision { get; init; }
}
