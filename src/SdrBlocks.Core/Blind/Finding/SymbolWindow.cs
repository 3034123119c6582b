namespace SdrBlocks.Core.Blind;

/// <summary>One window of a <see cref="SymbolStream"/>. It has its own samples and track, so that any thread can work on it.</summary>
/// <param name="core">The samples that are kept.</param>
/// <param name="overlap">Those on each side of them.</param>
/// <param name="refiner">Improves the track, if that is wanted.</param>
internal sealed class SymbolWindow(int core, int overlap, BurstRefiner? refiner)
{
    private readonly Complex32[] _samples = new Complex32[core + (2 * overlap)];
    private TrackPoint[] _track = [];
    private int _symbols;
    private Task _work = Task.CompletedTask;

    public int Length => _samples.Length;

    /// <summary>Demodulates some samples on this thread.</summary>
    public void Run(ReadOnlySpan<Complex32> samples, BlindDemodulator acquirer)
    {
        samples.CopyTo(_samples);
        Acquire(acquirer);
        Refine();
    }

    /// <summary>
    /// Demodulates them on the thread pool. A window's clock starts from the last one's, so <paramref name="acquiring"/> lines up their
    /// acquisitions; refining needs no order.
    /// </summary>
    public void Start(ReadOnlySpan<Complex32> samples, BlindDemodulator acquirer, ref Task acquiring)
    {
        samples.CopyTo(_samples);
        acquiring = AfterAsync(acquiring, () => Acquire(acquirer));
        _work = AfterAsync(acquiring, Refine);
    }

    /// <summary>Waits for the track, whose times count the window's samples.</summary>
    public ReadOnlySpan<TrackPoint> Wait()
    {
        _work.GetAwaiter().GetResult();
        return _track.AsSpan(0, _symbols);
    }

    private static Task AfterAsync(Task earlier, Action work) => earlier.ContinueWith(
        done =>
        {
            done.GetAwaiter().GetResult();
            work();
        },
        CancellationToken.None,
        TaskContinuationOptions.PreferFairness,
        TaskScheduler.Default);

    private void Acquire(BlindDemodulator acquirer)
    {
        ReadOnlySpan<TrackPoint> track = acquirer.Acquire(_samples);
        track.CopyTo(Scratch.Of(ref _track, _symbols = track.Length));
    }

    private void Refine() => refiner?.Refine(_samples, _track.AsSpan(0, _symbols), overlap, overlap + core);
}
