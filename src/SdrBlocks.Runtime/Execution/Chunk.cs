using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Runtime.Execution;

/// <summary>A mark, or without one a new time and step, before the item at a position.</summary>
internal readonly record struct StreamEvent(long Position, Mark? Mark, double Time = 0, double Step = 0);

/// <summary>
/// What moves along a link: whole items, the events among them, and how far the sender has got. Readers share it and never write.
/// </summary>
internal sealed class Chunk<T>(ChunkPool<T> pool)
{
    /// <summary>Large enough that a hop costs little beside the copy, and small enough to stay in the cache.</summary>
    public const int UsualItems = 8192;

    private int _readers;

    public T[] Items { get; private set; } = [];

    public int Count { get; set; }

    /// <summary>Positions count from the chunk's first item, and may equal <see cref="Count"/>.</summary>
    public List<StreamEvent> Events { get; } = [];

    /// <summary>No item of a later chunk has an earlier time.</summary>
    public double Progress { get; set; }

    public void Reserve(int count)
    {
        if (Items.Length - Count < count)
        {
            var larger = new T[BitOperations.RoundUpToPowerOf2((uint)(Count + count))];
            Items.AsSpan(0, Count).CopyTo(larger);
            Items = larger;
        }
    }

    public void Share(int readers) => _readers = readers;

    public void Release()
    {
        if (Interlocked.Decrement(ref _readers) <= 0)
        {
            if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
            {
                Items.AsSpan(0, Count).Clear();
            }

            Count = 0;
            Events.Clear();
            pool.Return(this);
        }
    }
}

/// <summary>The chunks of one output. The links bound how many are out, so it stops growing by itself.</summary>
internal sealed class ChunkPool<T>
{
    private readonly Stack<Chunk<T>> _free = new();
    private readonly Lock _lock = new();

    public Chunk<T> Rent()
    {
        lock (_lock)
        {
            return _free.TryPop(out Chunk<T>? chunk) ? chunk : new(this);
        }
    }

    public void Return(Chunk<T> chunk)
    {
        lock (_lock)
        {
            _free.Push(chunk);
        }
    }
}
