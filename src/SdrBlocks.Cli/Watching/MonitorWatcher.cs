using SdrBlocks.Monitor;

namespace SdrBlocks.Cli.Watching;

/// <summary>The page of --monitor.</summary>
internal sealed class MonitorWatcher(MonitorServer server) : IWatcher
{
    private bool _isAnnounced;

    public static async Task<IWatcher> OpenAsync(int port) => new MonitorWatcher(await MonitorServer.StartAsync(port));

    public void Watch(Graph graph, string flowgraph, string? input)
    {
        server.Watch(graph, flowgraph, input);
        if (!_isAnnounced)
        {
            _isAnnounced = true;
            Terminal.Inform($"The monitor is at {server.Address}");
        }
    }

    public void Explain(string cause) => server.Note(cause);

    public async Task LingerAsync(CancellationToken stop)
    {
        if (_isAnnounced && !stop.IsCancellationRequested)
        {
            Terminal.Inform($"The monitor stays at {server.Address} until Ctrl-C.");
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public ValueTask DisposeAsync() => server.DisposeAsync();
}
