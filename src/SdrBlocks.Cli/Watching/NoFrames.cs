using SdrBlocks.Blocks;

namespace SdrBlocks.Cli.Watching;

/// <summary>The end of the summary of a run in which no frame passed.</summary>
internal static class NoFrames
{
    /// <summary>The trials get so long; after Ctrl-C, only what leaves the tool time to end as promised.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30), PatienceAfterStop = TimeSpan.FromSeconds(1.5);

    public static async Task ExplainAsync(Diagnosis diagnosis, Station station, StopSignals stop)
    {
        bool isStopped = stop.Reason != ExitCode.Done;
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(isStopped ? default : stop.Token);
        limit.CancelAfter(isStopped ? PatienceAfterStop : Patience);
        List<string> causes = [.. (await diagnosis.ExplainAsync(limit.Token)).Select(cause => cause.ToString())];
        if (causes.Count == 0)
        {
            causes.Add("The search for a cause was cut short. Run it to the end on a few seconds of the signal, with --duration.");
        }

        causes.ForEach(station.Explain);
        if (Terminal.Log is null)
        {
            Terminal.Inform("No frame passed. Likely causes:");
            causes.ForEach(cause => Terminal.Inform($"  {cause}"));
        }
    }
}
