using System.Diagnostics;
using SdrBlocks.Lab;
using Temporalio.Activities;
using Temporalio.Exceptions;
using Temporalio.Worker;
using Temporalio.Workflows;

namespace SdrBlocks.Cluster;

/// <summary>Decodes a recording on a worker.</summary>
internal delegate Task<Decoded> RecordingDecoder(RecordingJob job, CancellationToken cancellation);

/// <summary>Takes one piece of work at a time from a server, and gives it all its threads.</summary>
internal static class Worker
{
    /// <summary>Works until it is cancelled. What it has in hand then goes to another worker.</summary>
    /// <param name="server">The server.</param>
    /// <param name="threads">The threads for a piece of a sweep.</param>
    /// <param name="decode">Decodes a recording.</param>
    /// <param name="log">Gets a line as each piece of work starts.</param>
    /// <param name="cancellation">Ends it.</param>
    public static async Task RunAsync(
        Server server, int threads, RecordingDecoder decode, Action<string> log, CancellationToken cancellation)
    {
        var options = new TemporalWorkerOptions(server.Queue)
        {
            MaxConcurrentActivities = 1,
            MaxHeartbeatThrottleInterval = Activities.Pulse,
            StickyQueueScheduleToStartTimeout = TimeSpan.FromSeconds(2),
        };
        using var worker = new TemporalWorker(
            server.Client,
            options.AddWorkflow<CurveWorkflow>().AddWorkflow<RecordingWorkflow>().AddAllActivities(new Activities(threads, decode, log)));
        try
        {
            await worker.ExecuteAsync(cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // That is how a worker ends.
        }
    }
}

/// <summary>Both are pure functions, so Temporal may repeat them wherever it likes.</summary>
internal sealed class Activities(int threads, RecordingDecoder decode, Action<string> log)
{
    public static readonly TimeSpan Pulse = TimeSpan.FromSeconds(1);

    /// <summary>A worker that misses so many heartbeats is taken for dead.</summary>
    private const int MissedPulses = 8;

    public static ActivityOptions Options(CancellationToken cancellation) => new()
    {
        StartToCloseTimeout = TimeSpan.FromDays(7),
        HeartbeatTimeout = MissedPulses * Pulse,
        RetryPolicy = new() { MaximumInterval = 10 * Pulse },
        CancellationToken = cancellation,
    };

    [Activity]
    public Task<PieceResult> MeasureAsync(PieceJob job) => GuardAsync(
        $"trials from {job.Trials?.First ?? job.Before.FirstOrDefault().Trials}",
        cancellation => Task.Factory.StartNew(
            () => Measure(job, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default));

    [Activity]
    public Task<byte[]?> DecodeAsync(RecordingJob job) =>
        GuardAsync(job.Path, cancellation => Task.Run(async () => (await decode(job, cancellation)).Pack(), cancellation));

    private PieceResult Measure(PieceJob job, CancellationToken cancellation)
    {
        var measurement = new Measurement(SetupText.Parse(job.Setup), job.Stop, job.Seed, job.Before, job.Trials);
        using var slice = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        slice.CancelAfter(job.Trials is null ? TimeSpan.FromSeconds(Pieces.Seconds) : Timeout.InfiniteTimeSpan);
        long start = Stopwatch.GetTimestamp();
        return new([.. measurement.Run(threads, slice.Token)], Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    /// <summary>Sends heartbeats meanwhile. Work that was cut short is never returned, and a failure would only repeat elsewhere.</summary>
    private async Task<T> GuardAsync<T>(string what, Func<CancellationToken, Task<T>> start)
    {
        ActivityExecutionContext context = ActivityExecutionContext.Current;
        log($"{context.Info.WorkflowId}: {what}");
        Task<T> work = start(context.CancellationToken);
        while (await Task.WhenAny(work, Task.Delay(Pulse)) != work)
        {
            context.Heartbeat();
        }

        context.CancellationToken.ThrowIfCancellationRequested();
        return work.Exception?.InnerException is Exception failure
            ? throw new ApplicationFailureException($"{Environment.MachineName}: {failure.Message}", nonRetryable: true)
            : await work;
    }
}
