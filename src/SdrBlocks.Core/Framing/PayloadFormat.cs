using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Core.Framing;

/// <summary>The sizes of a payload, and how its bytes become bits.</summary>
/// <param name="Least">The fewest bytes.</param>
/// <param name="Most">The most.</param>
/// <param name="Length">The field that states its size, if it has one.</param>
/// <param name="BitOrder">How bytes become bits.</param>
public sealed record PayloadFormat(int Least, int Most, LengthField? Length = null, BitOrder BitOrder = BitOrder.MsbFirst)
{
    /// <summary>The largest payload.</summary>
    public const int MaxBytes = 16_384;

    internal byte[] Random(RandomSource random, int size)
    {
        byte[] payload = [.. Enumerable.Range(0, size).Select(_ => (byte)random.Next())];
        Length?.Write(payload);
        return payload;
    }

    internal byte[] Unpack(ReadOnlySpan<byte> payload)
    {
        byte[] bits = new byte[8 * payload.Length];
        Bits.Unpack(payload, bits, BitOrder);
        return bits;
    }

    internal void Check()
    {
        Require.That(
            Least >= 1 && Least <= Most && Most <= MaxBytes, $"A payload has 1 to {MaxBytes} bytes, the least first.", "payload.bytes");
        if (Length is LengthField field)
        {
            Require.That(field is { At: >= 0, Bits: >= 1 and <= 32 }, "A length field has 1 to 32 bits.", "payload.length");
            Require.That(field.End <= Least, $"The field needs {field.End} bytes, but the shortest payload has {Least}.", "payload.length");
            Require.That(
                Least >= field.Plus && (long)Most - field.Plus < 1L << field.Bits,
                $"The field can state only {field.Plus} to {field.Plus + (1L << field.Bits) - 1} bytes.",
                "payload.length");
        }
    }
}

/// <summary>A number in a payload that states its size.</summary>
/// <param name="At">Its first byte.</param>
/// <param name="Bits">It is the low bits of the fewest whole bytes that hold so many.</param>
/// <param name="ByteOrder">The order of those bytes.</param>
/// <param name="Plus">The payload has so many bytes more than it says.</param>
public sealed record LengthField(int At = 0, int Bits = 8, ByteOrder ByteOrder = ByteOrder.Big, int Plus = 0)
{
    /// <summary>The bytes up to its end.</summary>
    internal int End => At + ((Bits + 7) / 8);

    /// <summary>The size that a payload states.</summary>
    public long Read(ReadOnlySpan<byte> payload)
    {
        long value = 0;
        for (int bit = 0; bit < Bits; bit++)
        {
            value |= (long)((payload[ByteOf(bit)] >> (bit % 8)) & 1) << bit;
        }

        return value + Plus;
    }

    /// <summary>Makes a payload state its own size.</summary>
    public void Write(Span<byte> payload)
    {
        for (int bit = 0; bit < Bits; bit++)
        {
            ref byte held = ref payload[ByteOf(bit)];
            held = (byte)((held & ~(1 << (bit % 8))) | ((((payload.Length - Plus) >> bit) & 1) << (bit % 8)));
        }
    }

    /// <summary>Where the bit of weight 2^bit lies among a payload's bits.</summary>
    internal int PlaceOf(int bit, BitOrder order) => (8 * ByteOf(bit)) + (order == BitOrder.LsbFirst ? bit % 8 : 7 - (bit % 8));

    private int ByteOf(int bit) => ByteOrder == ByteOrder.Little ? At + (bit / 8) : End - 1 - (bit / 8);
}
