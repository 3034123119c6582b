using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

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
