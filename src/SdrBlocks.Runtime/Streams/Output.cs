using SdrBlocks.Runtime.Execution;

namespace SdrBlocks.Runtime;

/// <summary>Where a stage writes its items, marks and times.</summary>
public sealed class Output<T>
{
    private readonly ChunkPool<T> _pool = new();
    private readonly Queue<Chunk<T>> _sealed = new();

    /// <summary>Sorted by position. Those past <see cref="Count"/> wait for their item.</summary>
    private readonly List<StreamEvent> _events = [];
    private Chunk<T> _chunk;

    internal Output(double rate)
    {
        _chunk = _pool.Rent();
        SetTime(0, rate > 0 ? 1 / rate : 0);
    }

    /// <summary>The items written so far.</summary>
    internal long Count { get; private set; }

    /// <summary>The output position that corresponds to the mark being handled.</summary>
    internal long MarkPosition { get; set; }

    /// <summary>The time of the next item, by the last <see cref="SetTime"/>.</summary>
    internal Clock Clock { get; private set; }

    /// <summary>
    /// Room for at least so many items. It is valid until the next call on this output, which should be <see cref="Advance"/>.
    /// </summary>
    public Span<T> GetSpan(int count)
    {
        if (_chunk.Items.Length - _chunk.Count < count)
        {
            if (_chunk.Count >= Chunk<T>.UsualItems)
            {
                Seal(double.NegativeInfinity);
            }

            _chunk.Reserve(count);
        }

        return _chunk.Items.AsSpan(_chunk.Count);
    }

    /// <summary>Sends the first <paramref name="count"/> items of the last <see cref="GetSpan"/>.</summary>
    public void Advance(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count, (uint)(_chunk.Items.Length - _chunk.Count), nameof(count));
        _chunk.Count += count;
        Count += count;
    }

    /// <summary>Sends items.</summary>
    public void Write(params ReadOnlySpan<T> items)
    {
        items.CopyTo(GetSpan(items.Length));
        Advance(items.Length);
    }

    /// <summary>Pins a mark to the next item written.</summary>
    public void Mark(Mark mark) => Pin(new(Count, mark));

    /// <summary>
    /// While a mark is being handled: pins one to the output that belongs to that mark's item, however much later it is written.
    /// </summary>
    public void Forward(Mark mark) => Pin(new(Math.Max(Count, MarkPosition), mark));

    /// <summary>
    /// For sources and stages that keep their own time: the input time of the next item, and the step to each further one.
    /// </summary>
    public void SetTime(double time, double step)
    {
        Clock = new(Count, time, step);
        Pin(new(Count, null, time, step));
    }

    internal void Pin(StreamEvent item)
    {
        int index = _events.Count;
        while (index > 0 && _events[index - 1].Position > item.Position)
        {
            index--;
        }

        _events.Insert(index, item);
    }

    /// <summary>After a flush, the items that the remaining events wait for will never come.</summary>
    internal void ReleaseEvents()
    {
        for (int i = 0; i < _events.Count; i++)
        {
            _events[i] = _events[i] with { Position = Math.Min(_events[i].Position, Count) };
        }
    }

    /// <summary>Closes the current chunk, unless it would say nothing.</summary>
    /// <param name="progress">No later item will have an earlier time; negative infinity where nobody asks.</param>
    internal void Seal(double progress)
    {
        int due = 0;
        for (long first = Count - _chunk.Count; due < _events.Count && _events[due].Position <= Count; due++)
        {
            _chunk.Events.Add(_events[due] with { Position = _events[due].Position - first });
        }

        _events.RemoveRange(0, due);
        if (_chunk.Count > 0 || due > 0 || progress > double.NegativeInfinity)
        {
            _chunk.Progress = progress;
            _sealed.Enqueue(_chunk);
            _chunk = _pool.Rent();
        }
    }

    internal Chunk<T>? TakeSealed() => _sealed.TryDequeue(out Chunk<T>? chunk) ? chunk : null;
}
