using System.CommandLine;
using System.Text.Json.Nodes;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Flowgraphs;
using SdrBlocks.ZeroMQ;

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

    /// <summary>
    /// Standard input of a known format is not read until the graph runs, so it stands in for what is absent or would be opened.
    /// </summary>
    private static Block StandIn(Block block, double usualRate) => block is InputBlock { Path: null } or SoapyInputBlock
        ? new InputBlock().WithValuesOf(block) with
        {
            Path = "-",
            Format = (block as InputBlock)?.Format ?? (block is InputBlock { Items: not InputItems.Samples } ? null : SampleFormat.Cf32),
            SampleRate = ((SignalInputBlock)block).SampleRate ?? usualRate,
        }
        : block is ZmqInputBlock { SampleRate: null } stream ? stream with { SampleRate = usualRate }
        : block;

    private Graph Build(ParseResult parsed, Flowgraph flowgraph, Job job)
    {
        bool guesses = job.Inputs.Values.Any(input => input.SampleRate is null && !ReferenceEquals(StandIn(input, 1), input));
        (BadInputException? Error, int Connected) furthest = (null, -1);
        foreach (double usualRate in UsualRates[..(guesses ? ^0 : 1)])
        {
            var graph = new Graph();
            try
            {
                Build(parsed, flowgraph, job, graph, block => StandIn(block, usualRate));
                return graph;
            }
            catch (BadInputException error)
            {
                furthest = graph.Outputs.Count > furthest.Connected ? (error, graph.Outputs.Count) : furthest;
                graph.Dispose();
            }
        }

        throw furthest.Error!;
    }

    private int Check(ParseResult parsed)
    {
        (Flowgraph flowgraph, IReadOnlyList<Job> jobs) = Load(parsed);
        foreach (Job job in jobs.Skip(1))
        {
            Build(parsed, flowgraph, job).Dispose();
        }

        using Graph graph = Build(parsed, flowgraph, jobs[0]);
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
