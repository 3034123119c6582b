using System.CommandLine;
using SdrBlocks.Blocks;
using SdrBlocks.Cli.Options;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

/// <summary>What run and check share: a flowgraph, its settings and its inputs.</summary>
internal abstract class FlowgraphCommand : Command
{
    private readonly Argument<string> _flowgraph = new("FLOWGRAPH")
    {
        Description = "A YAML file, or a name that 'sdrblocks blocks' lists.",
    };

    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = $"For each input block: {InputOptions.Forms}. A flowgraph with one takes many recordings or folders in turn.",
    };

    private readonly Option<string[]> _set =
        Valued.Many("--set", "NAME=VALUE", "Sets a parameter of the flowgraph, or of a block as BLOCK.NAME.");
    private readonly InputOptions _input = new();
    private readonly TuningOptions _tuning = new();

    protected FlowgraphCommand(string name, string description)
        : base(name, description)
    {
        Arguments.Add(_flowgraph);
        Arguments.Add(_inputs);
        this.AddAll([_set, .. _input.All, .. _tuning.All, Json]);
    }

    protected Option<bool> Json { get; } = Valued.Json();

    protected string FlowgraphName(ParseResult parsed) => parsed.GetRequiredValue(_flowgraph);

    protected string[] InputNames(ParseResult parsed) => parsed.GetValue(_inputs) ?? [];

    /// <summary>Loads the flowgraph, and plans its runs: one, or one for each recording of a batch.</summary>
    protected (Flowgraph Flowgraph, IReadOnlyList<Job> Jobs) Load(ParseResult parsed)
    {
        string[] named = InputNames(parsed);
        ArgumentErrors.RefuseOptions(this, named.Prepend(FlowgraphName(parsed)));
        Flowgraph flowgraph = Library.Load(FlowgraphName(parsed), parsed.Settings(_set));
        SignalInputBlock[] blocks = [.. flowgraph.Blocks.OfType<SignalInputBlock>()];
        if (blocks.Length == 0 && parsed.Given([.. _input.All, .. _tuning.All]) is [Option unused, ..])
        {
            throw new BadInputException(
                $"{unused.Name}: That describes an input, and {flowgraph.Name} has none. Its parameters are set with --set.");
        }

        Job JobOf(IReadOnlyList<string> inputs, string? name) => new(name, blocks.Index().ToDictionary(
            block => block.Item.Id!,
            block => _tuning.Tune(parsed, _input.Resolve(parsed, inputs.ElementAtOrDefault(block.Index), block.Item))));
        if (blocks.Length == 1 && !named.Any(input => input == "-" || InputOptions.IsLive(input)))
        {
            bool hasFolder = named.Any(Directory.Exists);
            named = [.. RecordingList.Of(named, blocks[0].Items)];
            if (hasFolder || named.Length > 1)
            {
                return (flowgraph, [.. named.Select(file => JobOf([file], file))]);
            }
        }

        return named.Length <= blocks.Length
            ? (flowgraph, [JobOf(named, null)])
            : throw new BadInputException($"{named[blocks.Length]}: This input is one too many; {flowgraph.Name} takes {blocks.Length}.");
    }

    /// <summary>Connects the flowgraph with a job's inputs, and returns what each block's readers get.</summary>
    protected IReadOnlyDictionary<string, Port> Build(
        ParseResult parsed, Flowgraph flowgraph, Job job, Graph graph, Func<Block, Block> replace)
    {
        // Where an input feeds only DC blockers, the shift goes behind them: they must see the radio's centre, not the signal's.
        bool ShiftFollows(Block block, string input) =>
            flowgraph.Blocks.Where(reader => flowgraph.InputsOf(reader.Id!).Contains(input)).All(reader => reader is DcBlockerBlock)
                ? block is DcBlockerBlock
                : block is SignalInputBlock;

        Dictionary<string, Port> ports = [];
        flowgraph.Build(graph, block => replace(job.Inputs.GetValueOrDefault(block.Id!) ?? block), (block, port) =>
        {
            string input = block is DcBlockerBlock ? flowgraph.InputsOf(block.Id!)[0] : block.Id!;
            port = block is SignalInputBlock ? _tuning.Pace(parsed, port) : port;
            return ports[block.Id!] = job.Inputs.TryGetValue(input, out SignalInputBlock? given) && ShiftFollows(block, input)
                ? _tuning.Shift(parsed, port, isStandIn: given is InputBlock { Path: null })
                : port;
        });
        return ports;
    }

    /// <summary>One run of a flowgraph.</summary>
    /// <param name="Name">The recording, if the run is one of a batch.</param>
    /// <param name="Inputs">Each input block by its id, as the command line has it.</param>
    protected sealed record Job(string? Name, IReadOnlyDictionary<string, SignalInputBlock> Inputs);
}
