using System.CommandLine;
using System.Diagnostics;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

internal sealed class RunCommand : FlowgraphCommand
{
    private readonly Option<bool> _failed = new("--failed") { Description = "Also prints frames that failed their check." };
    private readonly Option<string[]> _dump = Valued<string[]>("--dump", "BLOCK=FILE", "Records that block's output as SigMF.");

    public RunCommand()
        : base("run", "Runs a flowgraph.\n\nExample:\n  sdrblocks run gsm-bcch capture.cu8 --sample-rate 1M --json")
    {
        Options.Add(_failed);
        Options.Add(_dump);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static void Summarize(string flowgraph, Graph graph, TimeSpan elapsed)
    {
        IReadOnlyList<BlockReport> blocks = graph.Report();
        double rate = graph.Outputs.GetValueOrDefault(blocks[0].Name)?.Format.Rate ?? 0;
        string input = rate > 0 ? FormattableString.Invariant($"{blocks[0].Sent / rate:0.###} s of input ") : "ran ";
        Terminal.Report(FormattableString.Invariant($"{flowgraph}: {input}in {elapsed.TotalSeconds:0.00} s"));
        static string Counts(BlockReport block) => string.Join(", ", block.Counters.Select(counter => $"{counter.Value} {counter.Name}")
            .Prepend(block.ItemType is null ? "" : $"{block.Sent} {Port.NounFor(block.ItemType)}").Where(count => count.Length > 0));
        foreach (string line in Terminal.Table(blocks.Select(block => (block.Name, Counts(block)))))
        {
            Terminal.Report(line);
        }
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        using var stop = new StopSignals();
        (Flowgraph flowgraph, Func<Block, Block> withInput) = Load(parsed);
        using FileStream? file = HoldFile(parsed);
        using var graph = new Graph();
        graph.Warning += message => Terminal.Report($"warning: {message}");
        flowgraph.Build(graph, block => block is OutputBlock output
            ? output with { Json = output.Json || parsed.GetValue(Json), Failed = output.Failed || parsed.GetValue(_failed) }
            : withInput(block));
        foreach ((string block, string path) in Pairs(parsed, _dump))
        {
            IEnumerable<string> names = graph.Outputs.Where(output => output.Value is not null).Select(output => output.Key);
            Port port = graph.Outputs.GetValueOrDefault(block)
                ?? throw new BadInputException($"--dump {block}: No block of that name has an output. {Names.Suggest(block, names)}");
            port.To(new SigmfOutputBlock { Path = path, Id = $"--dump {block}" });
        }

        long start = Stopwatch.GetTimestamp();
        void Report(params string[] lastWords)
        {
            if (stop.Reason != ExitCode.OutputClosed)
            {
                Summarize(flowgraph.Name, graph, Stopwatch.GetElapsedTime(start));
                Array.ForEach(lastWords, Terminal.Report);
            }
        }

        stop.GivingUp = () => Report("warning: The graph did not drain in time, so the last samples were not decoded.");
        try
        {
            await graph.RunAsync(stop.Token);
        }
        catch (BlockFailedException failure)
        {
            Report(failure.Message);
            return ExitCode.Failed;
        }

        Report();
        return stop.Reason;
    }
}
