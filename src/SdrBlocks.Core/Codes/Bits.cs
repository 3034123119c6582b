using System.Buffers.Binary;

namespace SdrBlocks.Core.Codes;

/// <summary>Which bit of a byte is sent first.</summary>
public enum BitOrder
{
    /// <summary>The highest.</summary>
    MsbFirst,

    /// <summary>The lowest.</summary>
    LsbFirst,
}

/// <summary>Converts bit strings, which are kept as one byte a bit.</summary>
public static class Bits
{
    private const ulong EachByte = 0x0101010101010101;

    /// <summary>Packs bits into bytes; a last, partial byte is filled with zeros.</summary>
    public static byte[] Pack(ReadOnlySpan<byte> bits, BitOrder order = BitOrder.MsbFirst)
    {
        byte[] bytes = new byte[(bits.Length + 7) / 8];

        // The product gathers the lowest bit of eight bytes in its top byte.
        ulong gather = order == BitOrder.LsbFirst ? 0x0102040810204080UL : 0x8040201008040201;
        for (int i = 0; i < bits.Length / 8; i++)
        {
            bytes[i] = (byte)((BinaryPrimitives.ReadUInt64LittleEndian(bits[(8 * i)..]) * gather) >> 56);
        }

        for (int i = bits.Length & ~7; i < bits.Length; i++)
        {
            bytes[i / 8] |= (byte)(bits[i] << Shift(i, order));
        }

        return bytes;
    }

    /// <summary>Unpacks bytes until <paramref name="bits"/> is full.</summary>
    public static void Unpack(ReadOnlySpan<byte> bytes, Span<byte> bits, BitOrder order = BitOrder.MsbFirst)
    {
        // Each of eight copies keeps one bit, which the sum carries to its top.
        ulong own = order == BitOrder.LsbFirst ? 0x8040201008040201 : 0x0102040810204080UL;
        for (int i = 0; i < bits.Length / 8; i++)
        {
            ulong spread = ((((bytes[i] * EachByte) & own) + (0x7f * EachByte)) >> 7) & EachByte;
            BinaryPrimitives.WriteUInt64LittleEndian(bits[(8 * i)..], spread);
        }

        for (int i = bits.Length & ~7; i < bits.Length; i++)
        {
            bits[i] = (byte)((bytes[i / 8] >> Shift(i, order)) & 1);
        }
    }

    /// <summary>Reads <c>0x2dd4</c> or <c>0b0110</c> from left to right. Leading zeros count, and <c>_</c> is ignored.</summary>
    /// <exception cref="FormatException">The text is neither.</exception>
    public static byte[] Parse(string text)
    {
        string digits = text.Replace("_", "", StringComparison.Ordinal).ToLowerInvariant();
        (int width, string alphabet) = digits.StartsWith("0b", StringComparison.Ordinal) ? (1, "01") : (4, "0123456789abcdef");
        if (digits.Length < 3 || digits[..2] is not ("0b" or "0x") || !digits[2..].All(alphabet.Contains))
        {
            throw new FormatException("Write bits as 0x2dd4 or 0b0110.");
        }

        return [.. digits[2..].SelectMany(
            digit => Enumerable.Range(1, width).Select(bit => (byte)((alphabet.IndexOf(digit) >> (width - bit)) & 1)))];
    }

    private static int Shift(int index, BitOrder order) => order == BitOrder.LsbFirst ? index % 8 : 7 - (index % 8);
}
