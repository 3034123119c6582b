using System.Runtime.CompilerServices;
using System.Threading.Tasks.Sources;

namespace SdrBlocks.Runtime.Execution;

/// <summary>
/// Passes an output's chunks to every link that leaves it, and waits for the slowest.
/// It is its own reusable task, because an async method that waits would allocate for each chunk.
/// </summary>
internal sealed class Sender<T> : IValueTaskSource, IThreadPoolWorkItem
{
    private readonly List<Link<T>> _links = [];
    private readonly List<Tap<T>> _taps = [];
    private readonly Action _resume;
    private ManualResetValueTaskSourceCore<bool> _completion;
    private ConfiguredValueTaskAwaitable<bool>.ConfiguredValueTaskAwaiter _room;
    private Chunk<T>? _chunk;
    private int _nextLink;

    public Sender(double rate) => (Output, _resume) = (new(rate), Resume);

    public Output<T> Output { get; }

    /// <summary>Whether a merge further on needs to hear how far this output has got, even when it has nothing to send.</summary>
    public bool ReportsProgress { get; set; }

    public Link<T> AddLink(Doorbell? doorbell = null, bool isDirect = false)
    {
        _links.Add(new(doorbell, isDirect));
        return _links[^1];
    }

    public void AddTap(Tap<T> tap) => _taps.Add(tap);

    public ValueTask SendAsync(double progress)
    {
        Output.Seal(ReportsProgress ? progress : double.NegativeInfinity);
        _completion.Reset();
        return TrySendAll() ? default : new(this, _completion.Version);
    }

    public void Complete() => _links.ForEach(link => link.Complete());

    void IValueTaskSource.GetResult(short token) => _completion.GetResult(token);

    ValueTaskSourceStatus IValueTaskSource.GetStatus(short token) => _completion.GetStatus(token);

    void IValueTaskSource.OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _completion.OnCompleted(continuation, state, token, flags);

    /// <summary>A direct link calls this on its reader's thread, which has a chunk to work on.</summary>
    private void Resume()
    {
        if (_links[_nextLink].IsDirect)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
        else
        {
            Execute();
        }
    }

    public void Execute()
    {
        _room.GetResult();
        if (TrySendAll())
        {
            _completion.SetResult(true);
        }
    }

    /// <summary>False if a link is full; <see cref="Resume"/> then goes on when it has room.</summary>
    private bool TrySendAll()
    {
        while (_chunk is not null || TakeChunk())
        {
            if (_nextLink == _links.Count)
            {
                _chunk.Release();
                _chunk = null;
            }
            else if (_links[_nextLink].TryWrite(_chunk))
            {
                _nextLink++;
            }
            else
            {
#pragma warning disable CA2012 // The awaiter is consumed once: here or in Resume.
                _room = _links[_nextLink].WaitToWriteAsync().ConfigureAwait(false).GetAwaiter();
#pragma warning restore CA2012
                if (!_room.IsCompleted)
                {
                    _room.UnsafeOnCompleted(_resume);
                    return false;
                }

                _room.GetResult();
            }
        }

        return true;
    }

    [System.Diagnostics.CodeAnalysis.MemberNotNullWhen(true, nameof(_chunk))]
    private bool TakeChunk()
    {
        (_chunk, _nextLink) = (Output.TakeSealed(), 0);
        if (_chunk is null)
        {
            return false;
        }

        _chunk.Share(_links.Count + _taps.Count + 1);
        foreach (Tap<T> tap in _taps)
        {
            tap.Show(_chunk);
        }

        return true;
    }
}
