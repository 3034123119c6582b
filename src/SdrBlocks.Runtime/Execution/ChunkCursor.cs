namespace SdrBlocks.Runtime.Execution;

/// <summary>Walks the chunks of one link, splitting them at their events, and keeps the link's clock.</summary>
internal sealed class ChunkCursor<T>
{
    private readonly Queue<Chunk<T>> _chunks = new();
    private int _offset;
    private int _event;

    /// <summary>The number of the next item, from the start or the last gap.</summary>
    public long Position { get; private set; }

    public Clock Clock { get; private set; }

    /// <summary>The items added and not yet taken.</summary>
    public long Held { get; private set; }

    /// <summary>That of the last chunk that is used up.</summary>
    public double Progress { get; private set; } = double.NegativeInfinity;

    public void Add(Chunk<T> chunk)
    {
        _chunks.Enqueue(chunk);
        Held += chunk.Count;
    }

    /// <summary>Takes the next event if it comes before the next item. A null mark is a change of <see cref="Clock"/>.</summary>
    public bool TryTakeEvent(out Mark? mark)
    {
        while (_chunks.TryPeek(out Chunk<T>? chunk))
        {
            if (_event < chunk.Events.Count && chunk.Events[_event].Position == _offset)
            {
                StreamEvent next = chunk.Events[_event++];
                mark = next.Mark;
                Clock = mark is null ? new(Position, next.Time, next.Step) : Clock;
                return true;
            }

            if (_offset < chunk.Count)
            {
                break;
            }

            (Progress, _offset, _event) = (Math.Max(Progress, chunk.Progress), 0, 0);
            _chunks.Dequeue().Release();
        }

        mark = null;
        return false;
    }

    /// <summary>
    /// The items up to the next event. Call it once <see cref="TryTakeEvent"/> has failed; they are valid until that is called again.
    /// </summary>
    public ReadOnlyMemory<T> Peek() => _chunks.TryPeek(out Chunk<T>? chunk)
        ? chunk.Items.AsMemory(_offset..(_event < chunk.Events.Count ? (int)chunk.Events[_event].Position : chunk.Count))
        : default;

    public void Skip(int count) => (_offset, Position, Held) = (_offset + count, Position + count, Held - count);

    /// <summary>Drops the events that come before the next item, and returns whether one was a gap.</summary>
    public bool SkipEvents()
    {
        bool gap = false;
        while (TryTakeEvent(out Mark? mark))
        {
            gap |= mark is Gap;
        }

        return gap;
    }

    /// <summary>Gives a sink all of a chunk.</summary>
    public void Deliver(Chunk<T> chunk, SinkStage<T> sink)
    {
        Add(chunk);
        while (true)
        {
            bool isEvent = TryTakeEvent(out Mark? mark);
            if (mark is Gap)
            {
                Restart();
            }

            sink.Locate(Position, Clock);
            if (mark is not null)
            {
                sink.OnMark(mark);
            }
            else if (!isEvent)
            {
                ReadOnlySpan<T> items = Peek().Span;
                if (items.IsEmpty)
                {
                    return;
                }

                sink.Process(items);
                Skip(items.Length);
            }
        }
    }

    /// <summary>Counts positions from here on, after a gap.</summary>
    public void Restart() => (Clock, Position) = (new(0, Clock.TimeAt(Position), Clock.Step), 0);
}
