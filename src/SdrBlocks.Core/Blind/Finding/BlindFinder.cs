using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Demodulates a stream, finds where frames begin in its soft symbols, and cuts each as a <see cref="BlindCandidate"/> for the burst
/// receiver. Modes with the same signal share its demodulation.
/// </summary>
public sealed class BlindFinder : IFinder<BlindCandidate>
{
    /// <summary>Enough to keep two cores busy on one signal, although a window with a burst takes longer than one without.</summary>
    private const int WindowsAhead = 3;

    private readonly BandFinder[] _finders;
    private readonly PriorityQueue<BlindCandidate, (double Position, int Mode)> _waiting = new();
    private readonly Queue<BlindCandidate> _found = [];

    /// <param name="format">What to look for, and in what kind of input.</param>
    /// <param name="usesAllCores">
    /// Whether windows are demodulated ahead on the thread pool. That finds the same, but up to 6,144 symbols later.
    /// </param>
    public BlindFinder(BlindFormat format, bool usesAllCores = false)
    {
        int ahead = usesAllCores && Environment.ProcessorCount > 1 ? WindowsAhead : 0;
        _finders = [.. Enumerable.Range(0, format.Modes.Count).GroupBy(mode => format.Bands[mode]).Select(
            modes => new BandFinder(format, [.. modes], ahead, found => _waiting.Enqueue(found, (found.Position, found.Mode))))];
    }

    /// <inheritdoc/>
    public double Delay => _finders.Max(finder => finder.Delay) + BandFinder.PieceSamples;

    /// <inheritdoc/>
    public void Write(ReadOnlySpan<Complex32> input)
    {
        for (int count; !input.IsEmpty; input = input[count..])
        {
            (count, double settled) = (Math.Min(input.Length, BandFinder.PieceSamples), double.PositiveInfinity);
            foreach (BandFinder finder in _finders)
            {
                finder.Write(input[..count]);
                settled = Math.Min(settled, finder.Settled);
            }

            Release(settled);
        }
    }

    /// <inheritdoc/>
    public void Finish()
    {
        Array.ForEach(_finders, finder => finder.Finish());
        Release(double.PositiveInfinity);
    }

    /// <inheritdoc/>
    public BlindCandidate? Read() => _found.TryDequeue(out BlindCandidate? candidate) ? candidate : null;

    private void Release(double position)
    {
        while (_waiting.TryPeek(out BlindCandidate? candidate, out _) && candidate.Position < position)
        {
            _found.Enqueue(_waiting.Dequeue());
        }
    }
}
