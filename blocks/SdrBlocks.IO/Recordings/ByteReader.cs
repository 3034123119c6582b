namespace SdrBlocks.IO.Recordings;

/// <summary>
/// A file, a pipe or a decompressor's output, with a look ahead. It waits for no more bytes than are asked for, since a pipe may be live.
/// </summary>
internal sealed class ByteReader(Stream source) : ForwardStream
{
    private const int UsualBytes = 1 << 16;

    private byte[] _buffer = new byte[UsualBytes];
    private int _start;
    private int _end;
    private bool _hasEnded;

    /// <summary>Whether it is a file on a disk. A device may seek too, but has no length.</summary>
    public bool IsFile { get; } = source.CanSeek && source.Length > 0;

    /// <summary>The bytes taken so far.</summary>
    public long Offset { get; private set; }

    /// <summary>The offset at which it ends, or is made to end; the largest number where that is not known.</summary>
    public long End { get; set; } = source.CanSeek && source.Length > 0 ? source.Length : long.MaxValue;

    public long Remaining => Math.Max(0, End - Offset);

    /// <summary>
    /// The next bytes, which are fewer than <paramref name="count"/> only at the end. They are valid until the next call.
    /// </summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        ReadOnlySpan<byte> held = PeekAtLeast(count).Span;
        return held[..Math.Min(count, held.Length)];
    }

    /// <summary>As <see cref="Peek"/>, with whatever else has already been read.</summary>
    public ReadOnlyMemory<byte> PeekAtLeast(int count)
    {
        count = (int)Math.Min(count, Remaining);
        while (_end - _start < count && !_hasEnded)
        {
            if (_end == _buffer.Length || _start == _end)
            {
                // It grows as bytes arrive, not by what a header claims.
                byte[] next = _end - _start > _buffer.Length / 2 ? new byte[2 * _buffer.Length] : _buffer;
                _buffer.AsSpan(_start.._end).CopyTo(next);
                (_buffer, _start, _end) = (next, 0, _end - _start);
            }

            int read = source.Read(_buffer.AsSpan(_end));
            (_end, _hasEnded) = (_end + read, read == 0);
        }

        return _buffer.AsMemory(_start, (int)Math.Min(_end - _start, Remaining));
    }

    /// <summary>As <see cref="Peek"/>, and moves past them.</summary>
    public ReadOnlySpan<byte> Take(int count)
    {
        ReadOnlySpan<byte> taken = Peek(count);
        (_start, Offset) = (_start + taken.Length, Offset + taken.Length);
        return taken;
    }

    /// <summary>Takes what is at hand, up to a limit; nothing only at the end.</summary>
    public ReadOnlySpan<byte> TakeSome(long most) => Take((int)Math.Min(Math.Min(most, UsualBytes), PeekAtLeast(1).Length));

    /// <summary>Moves on, and returns whether there were so many bytes.</summary>
    public bool Skip(long count)
    {
        long first = Offset;
        if (IsFile)
        {
            MoveTo(Offset + Math.Min(count, Remaining));
        }

        while (Offset - first < count && !TakeSome(count - (Offset - first)).IsEmpty)
        {
        }

        return Offset - first == count;
    }

    /// <summary>Only in a file.</summary>
    public void MoveTo(long offset)
    {
        if (offset - Offset >= -_start && offset - Offset <= _end - _start)
        {
            _start += (int)(offset - Offset);
        }
        else
        {
            (source.Position, _start, _end, _hasEnded) = (offset, 0, 0, false);
        }

        Offset = offset;
    }

    /// <summary>Moves to the next occurrence of a pattern, or else to the end.</summary>
    public void SkipTo(ReadOnlySpan<byte> pattern)
    {
        while (PeekAtLeast(pattern.Length).Span is { IsEmpty: false } held && !held.StartsWith(pattern))
        {
            Take(held.IndexOf(pattern) is > 0 and int index ? index : Math.Max(1, held.Length - pattern.Length));
        }
    }

    public override int Read(Span<byte> buffer)
    {
        ReadOnlySpan<byte> taken = TakeSome(buffer.Length);
        taken.CopyTo(buffer);
        return taken.Length;
    }
}
