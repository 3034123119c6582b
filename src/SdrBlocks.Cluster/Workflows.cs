using SdrBlocks.Lab;
using Temporalio.Workflows;

namespace SdrBlocks.Cluster;

/// <summary>One curve of a sweep, which needs no file on any worker.</summary>
/// <param name="Seed">Draws the trials.</param>
/// <param name="Stop">The rule.</param>
/// <param name="Setups">Each point's <see cref="CurvePoint.Text"/>.</param>
/// <param name="Counts">Each point's counts so far.</param>
internal sealed record CurveJob(ulong Seed, StopRule Stop, string[] Setups, ErrorCount[][] Counts);

/// <summary>Some trials of one point.</summary>
internal sealed record PieceJob(ulong Seed, StopRule Stop, string Setup, ErrorCount[] Before, TrialRange? Trials);

/// <summary>Measures a curve's points in order, each in pieces, until it ends.</summary>
[Workflow(Name)]
internal sealed class CurveWorkflow
{
    public const string Name = "Curve";

    /// <summary>A worker that takes over replays the history, so it is kept short.</summary>
    private const int LongestHistory = 200;

    private readonly ErrorCount[][] _counts;

    [WorkflowInit]
    public CurveWorkflow(CurveJob job) => _counts = job.Counts;

    [WorkflowQuery]
    public ErrorCount[][] Counts => _counts;

    [WorkflowRun]
    public async Task<ErrorCount[][]> RunAsync(CurveJob job)
    {
        for (int point = 0; point < _counts.Length && (point == 0 || !job.Stop.EndsCurve(_counts[point - 1][^1])); point++)
        {
            var pieces = new Pieces(job.Stop, (before, trials, cancellation) =>
            {
                var piece = new PieceJob(job.Seed, job.Stop, job.Setups[point], before, trials);
                return Workflow.ExecuteActivityAsync((Activities worker) => worker.MeasureAsync(piece), Activities.Options(cancellation));
            });

            // A point's first round only finds the pace, which a new run would forget.
            for (int round = 0; _counts[point] is not [.., ErrorCount last] || !job.Stop.IsMet(last); round++)
            {
                if (round != 1 && Workflow.CurrentHistoryLength > LongestHistory)
                {
                    CurveJob rest = job with { Counts = _counts };
                    throw Workflow.CreateContinueAsNewException((CurveWorkflow next) => next.RunAsync(rest));
                }

                await pieces.AdvanceAsync(_counts[point], counts => _counts[point] = counts);
            }
        }

        return _counts;
    }
}

/// <summary>Has one recording decoded.</summary>
[Workflow(Name)]
internal sealed class RecordingWorkflow
{
    public const string Name = "Recording";

    [WorkflowRun]
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Performance", "CA1822", Justification = "Temporal calls it on an instance.")]
    public Task<byte[]?> RunAsync(RecordingJob job) =>
        Workflow.ExecuteActivityAsync((Activities worker) => worker.DecodeAsync(job), Activities.Options(Workflow.CancellationToken));
}
