using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>A pulse, as a flowgraph writes it.</summary>
public sealed record PulseSettings
{
    /// <summary>The roll-off of a root raised cosine.</summary>
    [Limits(0.01, 1)]
    public double? Rrc { get; init; }

    /// <summary>Instead of that: the samples of any band-limited pulse, whose middle is its centre.</summary>
    public IReadOnlyList<double>? Taps { get; init; }

    /// <summary>The rate of those.</summary>
    [Limits(1, 64)]
    public int? SamplesPerSymbol { get; init; }

    internal Pulse Create() => (Rrc, Taps, SamplesPerSymbol) switch
    {
        (double rollOff, null, null) => Pulse.RootRaisedCosine(rollOff),
        (null, not null, int rate) => Pulse.Sampled(Taps, rate),
        _ => throw new ArgumentException("A pulse has either 'rrc', or 'taps' and 'samples-per-symbol'."),
    };
}

/// <summary>Bits, written as 0x2dd4 or 0b0110 and sent from left to right.</summary>
public sealed class BitString
{
    private BitString(byte[] bits) => Values = bits;

    /// <summary>One byte a bit.</summary>
    public ReadOnlyMemory<byte> Values { get; }

    /// <inheritdoc cref="Bits.Parse"/>
    public static BitString Parse(string text) => new(Bits.Parse(text));

    internal Complex32[] Map(Constellation constellation, string parameter) => Values.Length % constellation.BitsPerSymbol == 0
        ? constellation.Map(Values.Span)
        : throw new ArgumentException($"{Values.Length} bits do not fill whole symbols of {constellation.BitsPerSymbol} bits.", parameter);
}
