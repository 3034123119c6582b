using System.Buffers.Binary;
using System.Numerics;

namespace SdrBlocks.IO.Recordings;

/// <summary>
/// Reads bits, high one first, ahead of a file's position, which stays at the frame's start until that has passed its check.
/// </summary>
internal sealed class FlacBits(ByteReader bytes)
{
    /// <summary>Twice the largest frame of plain samples. An encoder falls back on those, so anything longer is damage.</summary>
    private const int MaxFrameBytes = 2 * 65_536 * 8 * 4;

    private const int WindowBits = 56;

    private ReadOnlyMemory<byte> _held;
    private int _position;

    /// <summary>The bytes read so far, with the rest of the last one.</summary>
    public ReadOnlySpan<byte> Bytes => bytes.Peek((_position + 7) / 8);

    /// <summary>Whether more has been read than there is. The bits beyond are ones.</summary>
    public bool IsPastEnd => _position > 8 * Math.Min(_held.Length, MaxFrameBytes);

    public void Restart() => (_held, _position) = (default, 0);

    public void AlignToByte() => _position = (_position + 7) & ~7;

    public int Unsigned(int count) => (int)Wide(count);

    public long Wide(int count) => count == 0 ? 0 : (long)(Take(count) >> (64 - count));

    public long Signed(int count) => count == 0 ? 0 : (long)Take(count) >> (64 - count);

    /// <summary>Counts the zeros before the next one.</summary>
    public long Unary()
    {
        long total = 0;
        int zeros;
        while ((zeros = BitOperations.LeadingZeroCount(Window())) >= WindowBits)
        {
            (total, _position) = (total + WindowBits, _position + WindowBits);
        }

        _position += zeros + 1;
        return total + zeros;
    }

    private ulong Take(int count)
    {
        ulong window = Window();
        _position += count;
        return window;
    }

    private ulong Window()
    {
        int index = _position >> 3;
        return (index + 8 <= _held.Length ? BinaryPrimitives.ReadUInt64BigEndian(_held.Span[index..]) : Refill(index)) << (_position & 7);
    }

    private ulong Refill(int index)
    {
        Span<byte> word = stackalloc byte[8];
        word.Fill(0xff);
        if (index < MaxFrameBytes)
        {
            _held = bytes.PeekAtLeast(index + 8);
            _held.Span[Math.Min(index, _held.Length)..Math.Min(index + 8, _held.Length)].CopyTo(word);
        }

        return BinaryPrimitives.ReadUInt64BigEndian(word);
    }
}
