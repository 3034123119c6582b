using SdrBlocks.Lab;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cluster;

/// <summary>Gives sweeps and recordings to a server's workers.</summary>
internal sealed class ClusterWork(Server server)
{
    private const int MostCurveBytes = 1_500_000;

    /// <summary>The recordings that wait on the server at a time.</summary>
    private const int Window = 128;

    /// <summary>Refuses a sweep with a curve that would not fit into one of Temporal's messages.</summary>
    /// <exception cref="BadInputException">It has one.</exception>
    public static void Check(Experiment experiment)
    {
        static long Bytes(CurvePoint point) => (2L * point.Text.Length) + (CountConverter.Bytes * point.Setup.Iterations);
        if (experiment.Curves.FirstOrDefault(curve => curve.Points.Sum(Bytes) > MostCurveBytes) is Curve large)
        {
            throw new BadInputException($"{large.Name}: This curve has too many points and iterations for Temporal. Use --shard.");
        }
    }

    /// <summary>As <see cref="LocalSweep.Run"/>, with a workflow for each curve. The calls of its action never overlap.</summary>
    /// <exception cref="IOException">The work failed on a worker.</exception>
    public Task SweepAsync(Experiment experiment, Results results, Action changed, CancellationToken cancellation) => WatchedAsync(
        async ending =>
        {
            string key = SweepPlan.Digest(results.Plan.Fingerprint, results.Shard, server.Queue)[..16];
            using var sweep = new ClusterSweep(server, experiment, results, changed, ending);
            await sweep.RunAsync(curve => $"{Label(experiment.Name)}-curve-{curve + 1}-{key}");
        },
        cancellation);

    /// <summary>Has recordings decoded, a workflow each, and hands over what came of them in their order.</summary>
    /// <param name="jobs">Each recording, and what changes when its content does.</param>
    /// <param name="take">Gets a job's index and its result; null if that has too many frames for one of Temporal's messages.</param>
    /// <param name="cancellation">Ends the work, also on the server.</param>
    /// <exception cref="IOException">The work failed on a worker.</exception>
    public Task DecodeAsync(
        IReadOnlyList<(RecordingJob Job, string Stamp)> jobs, Func<int, Decoded?, Task> take, CancellationToken cancellation) =>
        WatchedAsync(ending => DecodeInOrderAsync(jobs, take, ending), cancellation);

    private static string Label(string name) =>
        string.Concat(name.Take(60).Select(c => char.IsAsciiLetterOrDigit(c) || c is '.' ? c : '-'));

    private async Task DecodeInOrderAsync(
        IReadOnlyList<(RecordingJob Job, string Stamp)> jobs, Func<int, Decoded?, Task> take, CancellationTokenSource ending)
    {
        Queue<Task<byte[]?>> running = [];
        try
        {
            for (int taken = 0; taken < jobs.Count; taken++)
            {
                foreach ((RecordingJob job, string stamp) in jobs.Skip(taken + running.Count).Take(Window - running.Count))
                {
                    string id = $"{Label(Path.GetFileName(job.Path))}-{SweepPlan.Digest(job, stamp, server.Queue)[..16]}";
                    running.Enqueue(server.RunAsync<RecordingJob, byte[]?>(RecordingWorkflow.Name, id, () => job, ending.Token));
                }

                await take(taken, await running.Dequeue() is byte[] packed ? Decoded.Unpack(packed) : null);
            }
        }
        finally
        {
            await ending.CancelAsync();
            await Task.WhenAll(running.Cast<Task>()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>
    /// Runs some work, which may end all of itself through the source that it is given. The user's cancellation is no error.
    /// </summary>
    private async Task WatchedAsync(Func<CancellationTokenSource, Task> work, CancellationToken cancellation)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Task watch = server.WatchForWorkersAsync(ending.Token);
        try
        {
            await work(ending);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The caller has all that was finished.
        }
        finally
        {
            await ending.CancelAsync();
            await watch;
        }
    }
}
