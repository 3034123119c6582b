using System.Threading.Channels;

namespace SdrBlocks.Runtime.Execution;

/// <summary>
/// A bounded channel between two blocks. No wait on it takes a cancellation token, since those waits would allocate:
/// a graph stops at its sources, and the end travels along the links.
/// </summary>
/// <param name="doorbell">Is rung after each write, for a reader that waits on several links.</param>
/// <param name="isDirect">Whether a write runs the waiting reader itself. The reader then decides if it moves to another thread.</param>
internal sealed class Link<T>(Doorbell? doorbell = null, bool isDirect = false)
{
    public const int Capacity = 4;

    private readonly Channel<Chunk<T>> _channel = Channel.CreateBounded<Chunk<T>>(
        new BoundedChannelOptions(Capacity) { SingleReader = true, SingleWriter = true, AllowSynchronousContinuations = isDirect });

    public bool IsDirect => isDirect;

    public ChannelReader<Chunk<T>> Reader => _channel.Reader;

    /// <summary>From 0 to 1.</summary>
    public double Fill => (double)Reader.Count / Capacity;

    public bool TryWrite(Chunk<T> chunk)
    {
        bool written = _channel.Writer.TryWrite(chunk);
        doorbell?.Ring();
        return written;
    }

    public ValueTask<bool> WaitToWriteAsync() => _channel.Writer.WaitToWriteAsync();

    public void Complete()
    {
        _channel.Writer.TryComplete();
        doorbell?.Ring();
    }

    /// <summary>Throws the rest away, so that a failed reader does not hold up the blocks before it.</summary>
    public async Task DiscardAsync()
    {
        while (await Reader.WaitToReadAsync().ConfigureAwait(false))
        {
            while (Reader.TryRead(out Chunk<T>? chunk))
            {
                chunk.Release();
            }
        }
    }
}

/// <summary>Wakes one waiter; a ring without a waiter is remembered.</summary>
internal sealed class Doorbell
{
    private readonly Channel<bool> _rings =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { SingleReader = true, FullMode = BoundedChannelFullMode.DropWrite });

    public void Ring() => _rings.Writer.TryWrite(true);

    public ValueTask<bool> WaitAsync() => _rings.Reader.ReadAsync();
}
