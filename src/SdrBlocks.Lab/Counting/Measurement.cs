using System.Diagnostics;

namespace SdrBlocks.Lab;

/// <summary>
/// Measures one point on local threads. They take batches of trials as they come, but the batches are added up in order,
/// and the rule is tried after each. So the result depends neither on the threads nor on where the work was interrupted.
/// </summary>
public sealed class Measurement
{
    private const int BatchBits = 4096;

    private readonly ISetup _setup;
    private readonly StopRule _stop;
    private readonly ulong _seed;
    private readonly Lock _gate = new();
    private readonly Dictionary<long, ErrorCount[]> _early = [];
    private readonly List<ILink> _links;
    private readonly ErrorCount[] _counts;
    private readonly long _perBatch, _endTrial;
    private long _started, _added;
    private volatile bool _isMet;

    /// <param name="setup">What is measured.</param>
    /// <param name="stop">When it ends.</param>
    /// <param name="seed">Draws the trials.</param>
    /// <param name="before">Counts to go on from, as <see cref="Run"/> returned them.</param>
    /// <exception cref="ArgumentException">The settings do not go together.</exception>
    public Measurement(ISetup setup, StopRule stop, ulong seed, IReadOnlyList<ErrorCount>? before = null)
        : this(setup, stop, seed, before, null)
    {
    }

    /// <summary>Adds only a range of whole batches, if one is given.</summary>
    internal Measurement(ISetup setup, StopRule stop, ulong seed, IReadOnlyList<ErrorCount>? before, TrialRange? trials)
    {
        (_setup, _stop, _seed, _links) = (setup, stop, seed, [setup.CreateLink()]);
        _counts = before is null or [] ? new ErrorCount[setup.Iterations] : [.. before];
        (int bits, Warning) = (_links[0].BitsPerTrial, _links[0].Warning);
        (_perBatch, _endTrial) = (TrialsPerBatch(bits), Math.Min(stop.MostTrials(bits), trials?.End ?? long.MaxValue));
        _started = _added = (trials?.First ?? _counts[0].Trials) / _perBatch;
        _isMet = stop.IsMet(_counts[^1]);
    }

    /// <inheritdoc cref="ILink.Warning"/>
    public string? Warning { get; }

    /// <summary>How near it is to its end, from 0 to 1. Any thread may ask.</summary>
    public double Progress
    {
        get
        {
            lock (_gate)
            {
                return _stop.Progress(_counts[^1]);
            }
        }
    }

    /// <summary>The trials between two tries of the rule.</summary>
    internal static long TrialsPerBatch(long bitsPerTrial) => Math.Max(1, BatchBits / bitsPerTrial);

    /// <summary>Returns the errors after each iteration. If it is cancelled, they are those so far, and another call goes on.</summary>
    public IReadOnlyList<ErrorCount> Run(int threads, CancellationToken cancellation = default)
    {
        ILink[] made = [.. _links];
        Task[] helpers = [.. Enumerable.Range(1, threads - 1).Select(thread => Task.Factory.StartNew(
            () => Work(made.ElementAtOrDefault(thread) ?? AddLink(), cancellation),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default))];
        Work(made[0], cancellation);
        Task.WhenAll(helpers).GetAwaiter().GetResult();
        return [.. _counts];
    }

    private ILink AddLink()
    {
        ILink link = _setup.CreateLink();
        lock (_gate)
        {
            _links.Add(link);
        }

        return link;
    }

    private void Work(ILink link, CancellationToken cancellation)
    {
        try
        {
            // For a link that gains by it, a thread takes more and more batches at once, as long as it stays quick to stop.
            for (long taken = 1, most = Math.Max(1, link.TrialsAtOnce / _perBatch); !_isMet && !cancellation.IsCancellationRequested;)
            {
                (long first, long began) = (Interlocked.Add(ref _started, taken) - taken, Stopwatch.GetTimestamp());
                if (first * _perBatch >= _endTrial)
                {
                    break;
                }

                link.Expect(_seed, first * _perBatch, Math.Min(_endTrial, (first + taken) * _perBatch));
                for (long batch = first; batch < first + taken && batch * _perBatch < _endTrial; batch++)
                {
                    Add(batch, Count(link, batch));
                }

                taken = Stopwatch.GetElapsedTime(began).TotalSeconds < 0.1 ? Math.Min(2 * taken, most) : taken;
            }
        }
        catch
        {
            _isMet = true;
            throw;
        }
    }

    private ErrorCount[] Count(ILink link, long batch)
    {
        var counts = new ErrorCount[_counts.Length];
        for (long trial = batch * _perBatch; trial < Math.Min(_endTrial, (batch + 1) * _perBatch); trial++)
        {
            link.Run(_seed, trial, counts);
        }

        return counts;
    }

    private void Add(long batch, ErrorCount[] counts)
    {
        lock (_gate)
        {
            _early[batch] = counts;
            for (; !_isMet && _early.Remove(_added, out ErrorCount[]? next); _added++)
            {
                for (int iteration = 0; iteration < next.Length; iteration++)
                {
                    _counts[iteration] += next[iteration];
                }

                _isMet = _stop.IsMet(_counts[^1]);
            }
        }
    }
}

/// <summary>The trials numbered from <paramref name="First"/> up to, but without, <paramref name="End"/>.</summary>
internal readonly record struct TrialRange(long First, long End);
