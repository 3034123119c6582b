namespace SdrBlocks.Lab.Sweeps;

/// <summary>Measures a sweep's points one after the other, each on all the given threads.</summary>
internal static class LocalSweep
{
    /// <summary>A long point reports its counts this often, so that little is lost to a kill.</summary>
    private static readonly TimeSpan Slice = TimeSpan.FromSeconds(2);

    /// <summary>Adds what the results still lack, until they are complete or it is cancelled.</summary>
    /// <param name="experiment">The experiment of their plan.</param>
    /// <param name="results">The results so far.</param>
    /// <param name="threads">The threads to use.</param>
    /// <param name="changed">Is called, on the caller's thread, when the results have new counts.</param>
    /// <param name="cancellation">Ends it after the running trials.</param>
    public static void Run(Experiment experiment, Results results, int threads, Action changed, CancellationToken cancellation = default)
    {
        foreach (PointIndex point in results.Wanted.Where(point => !results.IsFinished(point))
            .TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            ISetup setup = experiment.Curves[point.Curve].Points[point.Point].Setup;
            var measurement = new Measurement(setup, results.Plan.Stop, results.Plan.Seed, results[point]);
            while (!results.IsFinished(point) && !cancellation.IsCancellationRequested)
            {
                using var slice = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
                slice.CancelAfter(Slice);
                results.Update(point, measurement.Run(threads, slice.Token));
                changed();
            }
        }
    }
}
