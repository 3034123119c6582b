namespace SdrBlocks.Core.Numerics;

/// <summary>
/// The recent part of a stream, addressed by each item's position in the stream.
/// It grows to the most that it is asked to hold, and from then on allocates nothing.
/// </summary>
public sealed class History<T>
    where T : unmanaged
{
    private T[] _items = [];
    private int _offset;

    /// <summary>The position of the oldest item held.</summary>
    public long Start { get; private set; }

    /// <summary>The position that the next item will have.</summary>
    public long End { get; private set; }

    /// <summary>The number of items held.</summary>
    public int Count => (int)(End - Start);

    /// <summary>The items held; valid until the next is added.</summary>
    public ReadOnlySpan<T> Held => _items.AsSpan(_offset, Count);

    /// <summary>Forgets everything, and puts <paramref name="zerosBefore"/> zeros in front of position 0.</summary>
    public void Reset(int zerosBefore = 0)
    {
        Start = End = -zerosBefore;
        _offset = 0;
        AppendZeros(zerosBefore);
    }

    /// <summary>Forgets everything, and gives the next item this position.</summary>
    internal void Restart(long position) => (Start, End, _offset) = (position, position, 0);

    /// <summary>Adds items at the end.</summary>
    public void Append(ReadOnlySpan<T> items) => items.CopyTo(Extend(items.Length));

    /// <summary>Adds zeros at the end.</summary>
    public void AppendZeros(int count) => Extend(count).Clear();

    /// <summary>Adds <paramref name="count"/> items at the end, for the caller to fill.</summary>
    public Span<T> Extend(int count)
    {
        int held = Count;
        if (_offset + held + count > _items.Length)
        {
            // With half of the array spare, each item is moved at most once on average.
            T[] target = 2 * (held + count) > _items.Length ? new T[3 * (held + count)] : _items;
            _items.AsSpan(_offset, held).CopyTo(target);
            (_items, _offset) = (target, 0);
        }

        End += count;
        return _items.AsSpan(_offset + held, count);
    }

    /// <summary>The items from <paramref name="position"/> on; valid until the next item is added.</summary>
    public ReadOnlySpan<T> Slice(long position, int count) => _items.AsSpan(_offset, Count).Slice(checked((int)(position - Start)), count);

    /// <summary>Forgets the items before <paramref name="position"/>.</summary>
    public void DiscardBefore(long position)
    {
        int count = (int)Math.Clamp(position - Start, 0, Count);
        _offset += count;
        Start += count;
    }
}
