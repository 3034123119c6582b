using System.CommandLine;
using SdrBlocks.Blocks;
using SdrBlocks.Cli.Options;

namespace SdrBlocks.Cli.Watching;

/// <summary>All that watches a run: the log, the metrics, the monitor and the diagnosis.</summary>
internal sealed class Station : IAsyncDisposable
{
    /// <summary>The diagnosis gets so long, unless the user stops it.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly List<IWatcher> _watchers = [];
    private (Graph Graph, Diagnosis Diagnosis)? _diagnosed;

    /// <exception cref="BadInputException">An option is wrong.</exception>
    /// <exception cref="IOException">The monitor's port cannot be had.</exception>
    public static async Task<Station> OpenAsync(ParseResult parsed, WatchOptions options)
    {
        var station = new Station();
        if (options.Log(parsed) is (string format, string level))
        {
            station._watchers.Add(LogWatcher.Open(format, level));
        }

        if (options.MetricsPath(parsed) is string path)
        {
            station._watchers.Add(MetricsFile.Open(path));
        }

        if (options.MonitorPort(parsed) is int port)
        {
            station._watchers.Add(await MonitorWatcher.OpenAsync(port));
        }

        return station;
    }

    /// <summary>Is called before each graph runs.</summary>
    public void Watch(Graph graph, string flowgraph, string? input, bool diagnoses)
    {
        _watchers.ForEach(each => each.Watch(graph, flowgraph, input));
        _diagnosed = diagnoses && Diagnosis.Watch(graph) is Diagnosis diagnosis ? (graph, diagnosis) : null;
    }

    /// <summary>Is called once the outputs are closed, so that a stop during it loses nothing.</summary>
    public async Task ConcludeAsync(StopSignals stop)
    {
        if (_diagnosed is ({ Totals.Passed: 0 }, Diagnosis diagnosis))
        {
            await ExplainAsync(diagnosis, stop);
        }

        await Task.WhenAll(_watchers.Select(each => each.LingerAsync(stop.Token)));
    }

    public async ValueTask DisposeAsync()
    {
        foreach (IWatcher watcher in _watchers)
        {
            await watcher.DisposeAsync();
        }
    }

    private async Task ExplainAsync(Diagnosis diagnosis, StopSignals stop)
    {
        // A live run ends only by a stop, and is still owed its diagnosis.
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop.Token.IsCancellationRequested ? default : stop.Token);
        limit.CancelAfter(stop.TimeLeft ?? Patience);
        string[] causes = [.. (await diagnosis.ExplainAsync(limit.Token)).Select(cause => cause.ToString())
            .DefaultIfEmpty("The search for a cause was cut short. Let it finish on a few seconds of the signal, with --duration.")];
        Array.ForEach(causes, cause => _watchers.ForEach(each => each.Explain(cause)));
        if (Terminal.Log is null)
        {
            Terminal.Inform("No frame passed. Likely causes:");
            Array.ForEach(causes, cause => Terminal.Inform($"  {cause}"));
        }
    }
}
