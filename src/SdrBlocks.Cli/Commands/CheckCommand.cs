using System.CommandLine;
using System.Text.Json.Nodes;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

internal sealed class CheckCommand : FlowgraphCommand
{
    /// <summary>Without an input, a flowgraph is sound if it suits one of these.</summary>
    private static readonly double[] UsualRates = [2.4e6, 1e6, 250e3, 48e3, 10e6, 8e3, 100e6, 1e3];

    public CheckCommand()
        : base(
            "check",
            "Validates a flowgraph without running it, also against an input or a sample rate.\n\n"
            + "Example:\n  sdrblocks check my-receiver.yaml --sample-rate 250k") =>
        SetAction(Check);

    private static Graph Build(Flowgraph flowgraph, Func<Block, Block> withInput)
    {
        (BadInputException? Error, int Connected) furthest = (null, -1);
        foreach (double usualRate in UsualRates)
        {
            var graph = new Graph();
            bool guessed = false;
            try
            {
                flowgraph.Build(graph, block =>
                {
                    block = withInput(block);
                    guessed |= block is InputBlock { Path: null, SampleRate: null };
                    return block is InputBlock { Path: null } input
                        ? input with { Path = "-", Format = SampleFormat.Cf32, SampleRate = input.SampleRate ?? usualRate }
                        : block;
                });
                return graph;
            }
            catch (BadInputException error) when (guessed)
            {
                furthest = graph.Outputs.Count > furthest.Connected ? (error, graph.Outputs.Count) : furthest;
                graph.Dispose();
            }
        }

        throw furthest.Error!;
    }

    private int Check(ParseResult parsed)
    {
        (Flowgraph flowgraph, Func<Block, Block> withInput) = Load(parsed);
        using Graph graph = Build(flowgraph, withInput);
        if (parsed.GetValue(Json))
        {
            Terminal.Print(new JsonObject { ["name"] = flowgraph.Name, ["ok"] = true });
            return ExitCode.Done;
        }

        static string Describe(Port? port) => port is null
            ? ""
            : Port.NounFor(port.ItemType) + (port.Format.Rate > 0 ? $", {Numbers.Format(port.Format.Rate)} a second" : "");
        Terminal.PrintTable(
            $"{flowgraph.Name} is valid.", graph.Report().Select(block => (block.Name, Describe(graph.Outputs[block.Name]))));
        return ExitCode.Done;
    }
}
