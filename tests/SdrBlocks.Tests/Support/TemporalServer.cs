namespace SdrBlocks.Tests.Support;

/// <summary>Temporal's development server on loopback, with a database that outlives a restart, and the tool's workers for it.</summary>
internal sealed class TemporalServer : IDisposable
{
    private readonly string _program = Tool.Require("temporal");
    private readonly TemporaryFolder _folder = new();
    private readonly int _port = Running.FreePort();
    private readonly List<Running> _workers = [];
    private Running _server;

    public TemporalServer() => Start();

    public string Address => $"127.0.0.1:{_port}";

    public Running AddWorker()
    {
        _workers.Add(new(Tool.Executable, ["worker", "--temporal", Address, "--threads", "1"]));
        _workers[^1].Until(() => _workers[^1].Errors.Contains("Waiting for work"));
        return _workers[^1];
    }

    public void KillAndRestart()
    {
        _server.Dispose();
        Start();
    }

    /// <summary>How many runs of workflows have this status.</summary>
    public int Count(string status) =>
        Ask("workflow", "list", "--output", "jsonl", "--query", $"ExecutionStatus='{status}'").Succeeded().Json.Length;

    public void Dispose()
    {
        _workers.ForEach(worker => worker.Dispose());
        _server.Dispose();
        _folder.Dispose();
    }

    private Outcome Ask(params string[] arguments) => Tool.Execute(_program, [.. arguments, "--address", Address]);

    private void Start()
    {
        _server = new(
            _program,
            ["server", "start-dev", "--headless", "--ip", "127.0.0.1", "--port", $"{_port}", "--db-filename", _folder["temporal.db"]],
            ("TEMPORAL_VERSION_CHECK_DISABLED", "1"));
        _server.UntilListening(_port);
        _server.Until(() => Ask("operator", "namespace", "describe", "--namespace", "default").ExitCode == 0);
    }
}
