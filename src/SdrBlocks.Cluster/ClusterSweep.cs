using SdrBlocks.Lab;
using SdrBlocks.Lab.Sweeps;
using Temporalio.Exceptions;

namespace SdrBlocks.Cluster;

/// <summary>The client's side of a sweep: starts a workflow for each unfinished curve, and collects their counts as they grow.</summary>
internal sealed class ClusterSweep(Server server, Experiment experiment, Results results, Action changed, CancellationTokenSource ending)
    : IDisposable
{
    private static readonly TimeSpan Refresh = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();

    /// <summary>Each query is work for a worker, and a sweep may have many curves.</summary>
    private readonly SemaphoreSlim _queries = new(4);

    public Task RunAsync(Func<int, string> idOf)
    {
        PointIndex[][] open =
            [.. results.Wanted.GroupBy(point => point.Curve).Where(curve => !curve.All(results.IsFinished)).Select(Enumerable.ToArray)];
        return Task.WhenAll(open.Select(points => RunCurveAsync(idOf(points[0].Curve), points)));
    }

    public void Dispose() => _queries.Dispose();

    private async Task RunCurveAsync(string id, PointIndex[] points)
    {
        using var done = CancellationTokenSource.CreateLinkedTokenSource(ending.Token);
        async Task WaitAsync()
        {
            Take(points, await server.RunAsync<CurveJob, ErrorCount[][]>(CurveWorkflow.Name, id, () => JobOf(points), ending.Token));
            await done.CancelAsync();
        }

        await Task.WhenAll(OrEndAllAsync(WaitAsync()), OrEndAllAsync(FollowAsync(id, points, done.Token)));
    }

    private async Task OrEndAllAsync(Task part)
    {
        await part.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (part.IsFaulted ? ending.CancelAsync() : Task.CompletedTask);
        await part;
    }

    private async Task FollowAsync(string id, PointIndex[] points, CancellationToken done)
    {
        while (!done.IsCancellationRequested)
        {
            try
            {
                await Task.Delay(Refresh, done);
                Take(points, await QueryAsync(id, done));
            }
            catch (Exception failure) when (failure is TemporalException or OperationCanceledException)
            {
                // A query needs the server and a worker. The wait for the result reports what is amiss.
            }
        }
    }

    private async Task<ErrorCount[][]> QueryAsync(string id, CancellationToken done)
    {
        await _queries.WaitAsync(done);
        try
        {
            return await server.Client.GetWorkflowHandle<CurveWorkflow>(id)
                .QueryAsync(workflow => workflow.Counts, new() { Rpc = Server.Call(done) });
        }
        finally
        {
            _queries.Release();
        }
    }

    private CurveJob JobOf(PointIndex[] points)
    {
        lock (_gate)
        {
            return new(
                results.Plan.Seed,
                results.Plan.Stop,
                [.. points.Select(point => experiment.Curves[point.Curve].Points[point.Point].Text)],
                [.. points.Select(point => results[point].ToArray())]);
        }
    }

    private void Take(PointIndex[] points, ErrorCount[][] counts)
    {
        lock (_gate)
        {
            points.Zip(counts).ToList().ForEach(pair => results.Update(pair.First, pair.Second));
            changed();
        }
    }
}
