using SdrBlocks.Lab;

namespace SdrBlocks.Cluster;

/// <summary>What a worker returns for a piece of a point.</summary>
/// <param name="Counts">Those that it was given, with its own trials added.</param>
/// <param name="Seconds">The time that those took.</param>
internal sealed record PieceResult(ErrorCount[] Counts, double Seconds);

/// <summary>
/// Spreads one point over many workers, with the counts that one thread would get. Ranges of trials are measured at once and added in
/// order. The rule is only ever met, never unmet, so a range after which it is not met was wanted whole. The one in which it is met is
/// measured again, from the true counts before it.
/// </summary>
/// <param name="stop">The rule.</param>
/// <param name="measure">Goes on from some counts: over a range, or without one for <see cref="Seconds"/>.</param>
internal sealed class Pieces(StopRule stop, Func<ErrorCount[], TrialRange?, CancellationToken, Task<PieceResult>> measure)
{
    /// <summary>Long beside a round trip to the server, and little to lose with a worker.</summary>
    public const double Seconds = 2;

    private const int MostAtOnce = 64;

    private double? _trialsPerSecond;

    /// <summary>Measures as many ranges as the point seems to need, and reports its counts whenever they grow.</summary>
    public async Task AdvanceAsync(ErrorCount[] before, Action<ErrorCount[]> grown)
    {
        using var unwanted = new CancellationTokenSource();
        Task<PieceResult>[] pieces = [.. Plan(before).Select(range => measure(before, range, unwanted.Token))];
        ErrorCount[] counts = before;
        foreach (Task<PieceResult> piece in pieces)
        {
            (ErrorCount[] after, double seconds) = await piece;
            ErrorCount[] sum = before is [] ? after : [.. counts.Select((count, i) => count + after[i] - before[i])];
            if (stop.IsMet(sum[^1]) && piece != pieces[0])
            {
                _trialsPerSecond = null;
                break;
            }

            _trialsPerSecond = (after[0].Trials - before.FirstOrDefault().Trials) / Math.Max(seconds, 1e-3);
            grown(counts = sum);
            if (stop.IsMet(sum[^1]))
            {
                break;
            }
        }

        // A workflow may not cancel on another thread.
#pragma warning disable CA1849
        unwanted.Cancel();
#pragma warning restore CA1849
    }

    private IEnumerable<TrialRange?> Plan(ErrorCount[] before)
    {
        if (_trialsPerSecond is not double pace || before is not [.., { Trials: > 0 } last])
        {
            return [null];
        }

        // A few errors say little of how many trials it takes, so a round at most multiplies them by eight.
        long batch = Measurement.TrialsPerBatch(last.Bits / last.Trials), size = batch * (long)Math.Max(1, pace * Seconds / batch);
        double wanted = last.Trials * Math.Min(7, (1 / stop.Progress(last)) - 1);
        return Enumerable.Range(0, (int)Math.Clamp(Math.Ceiling(wanted / size), 1, MostAtOnce))
            .Select(index => (TrialRange?)new(last.Trials + (index * size), last.Trials + ((index + 1) * size)));
    }
}
