namespace SdrBlocks.Core.Blind;

/// <summary>
/// Demodulates a stream, finds where frames begin in its soft symbols, and cuts each as a <see cref="BlindCandidate"/> for the burst
/// receiver. Modes with the same signal share its demodulation. What it finds does not depend on how the stream is cut.
/// One instance serves one thread.
/// </summary>
public sealed class BlindFinder
{
    private readonly BandFinder[] _finders;
    private readonly PriorityQueue<BlindCandidate, (double Position, int Mode)> _waiting = new();
    private readonly Queue<BlindCandidate> _found = [];

    /// <param name="format">What to look for, and in what kind of input.</param>
    public BlindFinder(BlindFormat format) => _finders =
    [
        .. Enumerable.Range(0, format.Modes.Count).GroupBy(mode => format.Bands[mode]).Select(
            modes => new BandFinder(format, [.. modes], candidate => _waiting.Enqueue(candidate, (candidate.Position, candidate.Mode)))),
    ];

    /// <summary>The most input samples that follow a frame's start before it is found.</summary>
    public double Delay => _finders.Max(finder => finder.Delay) + BandFinder.PieceSamples;

    /// <summary>Takes more of the stream.</summary>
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

    /// <summary>Ends the stream, with silence after it, and starts a new one. Candidates that were found can still be read.</summary>
    public void Finish()
    {
        Array.ForEach(_finders, finder => finder.Finish());
        Release(double.PositiveInfinity);
    }

    /// <summary>The next candidate, in the order of their positions.</summary>
    public BlindCandidate? Read() => _found.TryDequeue(out BlindCandidate? candidate) ? candidate : null;

    private void Release(double position)
    {
        while (_waiting.TryPeek(out BlindCandidate? candidate, out _) && candidate.Position < position)
        {
            _found.Enqueue(_waiting.Dequeue());
        }
    }
}
