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

    /// <summary>Is called when the run has ended and its outputs are closed. The tool waits for it.</summary>
    Task LingerAsync(CancellationToken stop) => Task.CompletedTask;
}
