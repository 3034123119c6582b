using System.CommandLine;
using SdrBlocks.Cli.Options;

namespace SdrBlocks.Cli.Watching;

/// <summary>Follows each graph of a run. Each kind is a class of its own, so its libraries load only if it is asked for.</summary>
internal interface IWatcher : IAsyncDisposable
{
    /// <summary>Is called before the graph runs.</summary>
    void Watch(Graph graph, string flowgraph, string? input);

    /// <summary>Takes a likely reason why no frame passed.</summary>
    void Explain(string cause)
    {
    }

    /// <summary>Is called when the run has ended by itself, and its outputs are closed.</summary>
    Task LingerAsync(CancellationToken stop) => Task.CompletedTask;
}

/// <summary>All the watchers of a run.</summary>
internal sealed class Station : IWatcher
{
    private readonly List<IWatcher> _watchers = [];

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

    public void Watch(Graph graph, string flowgraph, string? input) => _watchers.ForEach(each => each.Watch(graph, flowgraph, input));

    public void Explain(string cause) => _watchers.ForEach(each => each.Explain(cause));

    public Task LingerAsync(CancellationToken stop) => Task.WhenAll(_watchers.Select(each => each.LingerAsync(stop)));

    public async ValueTask DisposeAsync()
    {
        foreach (IWatcher watcher in _watchers)
        {
            await watcher.DisposeAsync();
        }
    }
}
