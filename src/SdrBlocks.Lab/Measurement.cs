namespace SdrBlocks.Lab;

/// <summary>
/// Measures one point on local threads. They take batches of trials as they come, but the batches are added up in order,
/// and the rule is tried after each. So the result does not depend on the threads.
/// </summary>
public sealed class Measurement(ISetup setup, StopRule stop, ulong seed)
{
    private const int BatchBits = 4096;

    private readonly Lock _gate = new();
    private readonly Dictionary<long, ErrorCount[]> _early = [];
    private readonly ErrorCount[] _counts = new ErrorCount[Math.Clamp(setup.Iterations, 1, 200)];
    private long _started;
    private long _added;
    private volatile bool _isDone;

    /// <summary>How near it is to its end, from 0 to 1. Any thread may ask.</summary>
    public double Progress
    {
        get
        {
            lock (_gate)
            {
                ErrorCount last = _counts[^1];
                double ofErrors = Math.Min((double)last.Errors / stop.Errors, (double)last.FrameErrors / stop.FrameErrors);
                return Math.Min(1, Math.Max((double)last.Bits / stop.Bits, ofErrors));
            }
        }
    }

    /// <summary>Returns the errors after each iteration; if it is cancelled, those so far.</summary>
    /// <exception cref="ArgumentException">The settings do not go together.</exception>
    public IReadOnlyList<ErrorCount> Run(int threads, CancellationToken cancellation = default)
    {
        ILink first = setup.CreateLink();
        Task[] helpers = [.. Enumerable.Range(1, threads - 1).Select(_ => Task.Factory.StartNew(
            () => Work(setup.CreateLink(), cancellation), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default))];
        Work(first, cancellation);
        Task.WhenAll(helpers).GetAwaiter().GetResult();
        return _counts;
    }

    private void Work(ILink link, CancellationToken cancellation)
    {
        long perBatch = Math.Max(1, BatchBits / link.BitsPerTrial), trials = (stop.Bits + link.BitsPerTrial - 1) / link.BitsPerTrial;
        try
        {
            while (!_isDone && !cancellation.IsCancellationRequested
                && Interlocked.Increment(ref _started) - 1 is long batch && batch * perBatch < trials)
            {
                var counts = new ErrorCount[setup.Iterations];
                for (long trial = batch * perBatch; trial < Math.Min(trials, (batch + 1) * perBatch); trial++)
                {
                    link.Run(seed, trial, counts);
                }

                Add(batch, counts);
            }
        }
        catch
        {
            _isDone = true;
            throw;
        }
    }

    private void Add(long batch, ErrorCount[] counts)
    {
        lock (_gate)
        {
            _early[batch] = counts;
            for (; !_isDone && _early.Remove(_added, out ErrorCount[]? next); _added++)
            {
                for (int iteration = 0; iteration < next.Length; iteration++)
                {
                    _counts[iteration] += next[iteration];
                }

                _isDone = stop.IsMet(_counts[^1]);
            }
        }
    }
}
