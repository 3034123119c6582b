using System.CommandLine;
using SdrBlocks.Cli.Options;
using SdrBlocks.Cluster;

namespace SdrBlocks.Cli.Commands;

internal sealed class WorkerCommand : Command
{
    private readonly Option<string> _temporal = Valued.One("--temporal", "HOST:PORT", "The Temporal server; by default 127.0.0.1:7233.");
    private readonly MeasuringOptions _measuring = new();

    public WorkerCommand()
        : base("worker", "Works for 'sweep --temporal' and 'run --temporal', until it is stopped.\n\nExample:\n"
            + "  sdrblocks worker --temporal 127.0.0.1:7233")
    {
        Options.Add(_temporal);
        Options.Add(_measuring.ThreadCount);
        SetAction((parsed, _) => WorkAsync(parsed));
    }

    private async Task<int> WorkAsync(ParseResult parsed)
    {
        (ServerAddress address, int threads) =
            (parsed.Read(_temporal, ServerAddress.Parse) ?? ServerAddress.Local, _measuring.Threads(parsed));
        using var signals = new StopSignals(usesOutput: false);
        if (await SpreadOptions.ConnectAsync(address, signals.Token) is Server server)
        {
            Terminal.Report($"Waiting for work from {address}.");
            await Worker.RunAsync(server, threads, RunCommand.DecodeAsync, Terminal.Report, signals.Token);
        }

        return signals.Reason;
    }
}
