using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SdrBlocks.ZeroMQ;

/// <summary>The type bytes of GNU Radio's serialised polymorphic types. What follows them is big-endian.</summary>
internal enum Pmt : byte
{
    True,
    False,
    Symbol,
    Int32,
    Real,
    Complex,
    Nil,
    Pair,
    Vector,
    Dictionary,
    UniformVector,
    UInt64,
    Tuple,
    Int64,
}

/// <summary>Reads PMTs. It allocates nothing for a count that the bytes at hand do not bear out.</summary>
internal ref struct PmtReader(ReadOnlySpan<byte> bytes)
{
    private const int MaxDepth = 32, MaxValues = 1 << 16;

    private int _values;

    /// <summary>What has not been read.</summary>
    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    /// <summary>The size of an item of each type of uniform vector.</summary>
    private static ReadOnlySpan<byte> ItemBytes => [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];

    /// <summary>
    /// Gives a bool, a string, a double for any real number, bytes for a vector of them, an array for a pair, vector or tuple,
    /// a list of its pairs for a dictionary, and null for anything else.
    /// </summary>
    /// <exception cref="FormatException">The bytes are no PMT.</exception>
    public object? Read(int depth = 0) => depth > MaxDepth || ++_values > MaxValues
        ? throw new FormatException("It is nested too deeply, or has too many values.")
        : (Pmt)Take(1)[0] switch
        {
            Pmt.True => true,
            Pmt.False => false,
            Pmt.Nil => null,
            Pmt.Symbol => Encoding.UTF8.GetString(Take(ReadUInt16BigEndian(Take(2)))),
            Pmt.Int32 => (double)ReadInt32BigEndian(Take(4)),
            Pmt.Int64 => (double)ReadInt64BigEndian(Take(8)),
            Pmt.UInt64 => (double)ReadUInt64BigEndian(Take(8)),
            Pmt.Real => ReadDoubleBigEndian(Take(8)),
            Pmt.Complex => Skip(16),
            Pmt.Pair => ReadList(2, depth),
            Pmt.Vector or Pmt.Tuple => ReadList(ReadUInt32BigEndian(Take(4)), depth),
            Pmt.Dictionary => ReadDictionary(depth),
            Pmt.UniformVector => ReadUniformVector(),
            var other => throw new FormatException($"{(byte)other} is not a PMT's type."),
        };

    /// <exception cref="FormatException">There are fewer.</exception>
    public ReadOnlySpan<byte> Take(long count)
    {
        ReadOnlySpan<byte> taken = count <= Rest.Length ? Rest[..(int)count] : throw new FormatException("It is cut short.");
        Rest = Rest[taken.Length..];
        return taken;
    }

    private object? Skip(long count)
    {
        Take(count);
        return null;
    }

    private object?[] ReadList(uint count, int depth)
    {
        List<object?> items = [];
        while (items.Count < count)
        {
            items.Add(Read(depth + 1));
        }

        return [.. items];
    }

    /// <summary>Each entry holds the rest, so a loop reads what would otherwise count as depth.</summary>
    private List<object?> ReadDictionary(int depth)
    {
        List<object?> pairs = [Read(depth + 1)];
        while (Rest is [(byte)Pmt.Dictionary or (byte)Pmt.Pair, ..])
        {
            Take(1);
            pairs.Add(Read(depth + 1));
        }

        Read(depth + 1);
        return pairs;
    }

    private object? ReadUniformVector()
    {
        (byte type, uint count) = (Take(1)[0], ReadUInt32BigEndian(Take(4)));
        Take(Take(1)[0]);
        return type >= ItemBytes.Length ? throw new FormatException($"{type} is not the type of a vector's items.")
            : ItemBytes[type] == 1 ? Take(count).ToArray()
            : Skip((long)count * ItemBytes[type]);
    }
}
