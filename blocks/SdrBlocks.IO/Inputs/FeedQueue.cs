using System.Buffers;
using System.Threading.Channels;

namespace SdrBlocks.IO;

/// <summary>One of four things: pooled values, a frame, a mark, or the time of the next values.</summary>
internal readonly record struct FeedEntry(ArraySegment<float> Values = default, Frame? Frame = null, Mark? Mark = null, double? Time = null)
{
    /// <summary>Its memory in values, roughly. Without the constant, a flood of tiny entries would have no bound.</summary>
    public int Cost => 64 + Values.Count + (Frame?.Content.Length ?? 0);
}

/// <summary>The queue between an input's thread and the graph.</summary>
/// <param name="capacity">In values.</param>
internal sealed class FeedQueue(int capacity)
{
    private readonly Channel<FeedEntry> _entries = Channel.CreateUnbounded<FeedEntry>(new() { SingleReader = true });
    private readonly object _room = new();
    private int _cost;
    private bool _isAbandoned;

    public ChannelReader<FeedEntry> Reader => _entries.Reader;

    /// <summary>From 0 to about 1.</summary>
    public double Fill => (double)Volatile.Read(ref _cost) / capacity;

    public void Add(FeedEntry entry)
    {
        Interlocked.Add(ref _cost, entry.Cost);
        _entries.Writer.TryWrite(entry);
    }

    /// <summary>If it is full, waits until it is half empty, so that the two threads wake each other seldom.</summary>
    public void WaitForRoom()
    {
        lock (_room)
        {
            for (double limit = 1; Fill > limit && !_isAbandoned; limit = 0.5)
            {
                Monitor.Wait(_room);
            }
        }
    }

    /// <summary>Is called for each entry that was read.</summary>
    public void Release(FeedEntry entry)
    {
        if (entry.Values.Array is float[] pooled)
        {
            ArrayPool<float>.Shared.Return(pooled);
        }

        if (Interlocked.Add(ref _cost, -entry.Cost) <= capacity / 2)
        {
            Wake(abandon: false);
        }
    }

    public void Complete(Exception? failure) => _entries.Writer.TryComplete(failure);

    /// <summary>Nobody will read any more.</summary>
    public void Abandon() => Wake(abandon: true);

    private void Wake(bool abandon)
    {
        lock (_room)
        {
            _isAbandoned |= abandon;
            Monitor.Pulse(_room);
        }
    }
}
