using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;

namespace SdrBlocks.Blocks;

/// <summary>How a scrambler works.</summary>
public enum ScramblerKind
{
    /// <summary>It adds a fixed sequence.</summary>
    Additive,

    /// <summary>It feeds its output back, and so synchronises itself.</summary>
    Multiplicative,
}

/// <summary>A scrambler.</summary>
public sealed record ScramblerSettings
{
    /// <summary>How it works.</summary>
    public required ScramblerKind Kind { get; init; }

    /// <summary>Such as x^9+x^5+1. Additive: the s[n+k] of its terms sum to 0. Multiplicative: each term x^k adds out[n−k].</summary>
    public required BinaryPolynomial Polynomial { get; init; }

    /// <summary>Additive: the sequence's first bits, the first one highest. Multiplicative: bit k−1 is out[−k]; by default 0.</summary>
    public ulong? Seed { get; init; }

    /// <summary>Additive: an order unlike the payload's reverses the sequence in groups of eight.</summary>
    public BitOrder? BitOrder { get; init; }

    /// <summary>Additive: the first bytes, which it leaves as they are.</summary>
    [Limits(0, PayloadFormat.MaxBytes)]
    public int? Skip { get; init; }

    internal CodingStep Create(BitOrder order) => Kind == ScramblerKind.Additive
        ? new AdditiveScrambler(
            Polynomial, Seed ?? throw new ArgumentException("An additive scrambler needs 'seed'."), (BitOrder ?? order) != order, Skip ?? 0)
        : BitOrder is null && Skip is null ? new MultiplicativeScrambler(Polynomial, Seed ?? 0)
        : throw new ParameterException("That is only for an additive scrambler.", Skip is null ? nameof(BitOrder) : nameof(Skip));
}

/// <summary>NRZI.</summary>
public sealed record NrziSettings
{
    /// <summary>The bit that changes the level.</summary>
    [Limits(0, 1)]
    public int Toggle { get; init; }
}

/// <summary>HDLC's flags.</summary>
public sealed record HdlcSettings
{
    /// <summary>The flags before the content.</summary>
    public int Opening { get; init; } = 1;

    /// <summary>The flags after it.</summary>
    public int Closing { get; init; } = 1;
}
