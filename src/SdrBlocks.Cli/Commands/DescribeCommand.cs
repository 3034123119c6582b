using System.CommandLine;
using System.Text.Json.Nodes;
using SdrBlocks.Cli.Reports;
using SdrBlocks.Core.Waveforms;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

internal sealed class DescribeCommand : Command
{
    private readonly Argument<string> _name = new("NAME") { Description = "A block, a shipped flowgraph or a YAML file." };
    private readonly Option<bool> _json = new("--json") { Description = "Prints one JSON object." };

    public DescribeCommand()
        : base("describe", "Explains a block or a flowgraph, and its parameters.\n\nExample:\n  sdrblocks describe detector")
    {
        Arguments.Add(_name);
        Options.Add(_json);
        SetAction(Describe);
    }

    private static IEnumerable<(string Name, ParameterDefinition Parameter)> Flatten(
        IEnumerable<ParameterDefinition> parameters, string prefix = "") =>
        parameters.SelectMany(
            parameter => Flatten(parameter.Members, $"{prefix}{parameter.Name}.").Prepend((prefix + parameter.Name, parameter)));

    private static void PrintBlock(BlockDefinition block)
    {
        Terminal.Print(block.Signature is null ? block.Name : $"{block.Name} ({block.Signature})");
        Terminal.Print($"{block.Summary} {block.Remarks}".TrimEnd());
        Terminal.PrintTable("Parameters:", Flatten(block.Parameters).SelectMany(entry =>
        {
            ParameterDefinition parameter = entry.Parameter;
            string?[] facts =
            [
                parameter.Unit,
                BlockReference.RangeOf(parameter),
                parameter.IsRequired ? "required" : parameter.Default is string value ? $"default {value}" : null,
            ];
            string known = string.Join("; ", facts.OfType<string>());
            return parameter.Choices.Select(choice => ("", $"  {choice.Name}: {choice.Summary}"))
                .Prepend((entry.Name, known.Length > 0 ? $"{parameter.Summary} [{known}]" : parameter.Summary));
        }));
    }

    private static JsonObject ToJson(BlockDefinition block) => new()
    {
        ["name"] = block.Name,
        ["kind"] = "block",
        ["summary"] = block.Summary,
        ["parameters"] = new JsonArray([.. Flatten(block.Parameters).Select(entry => new JsonObject
        {
            ["name"] = entry.Name,
            ["summary"] = entry.Parameter.Summary,
            ["unit"] = entry.Parameter.Unit,
            ["least"] = entry.Parameter.Limits?.Least,
            ["most"] = entry.Parameter.Limits?.Most,
            ["required"] = entry.Parameter.IsRequired,
            ["default"] = entry.Parameter.Default,
            ["choices"] = new JsonArray([.. entry.Parameter.Choices.Select(choice => JsonValue.Create(choice.Name))]),
        })]),
    };

    private static string SummaryOf(Block block) =>
        Library.Catalog.Blocks.Values.First(definition => definition.Type == block.GetType()).Summary;

    private static WaveformFormat? FormatOf(Flowgraph flowgraph) =>
        Descriptions.HasOne(flowgraph) ? Descriptions.Read(flowgraph, finder => finder.CreateFormat()) : null;

    private static JsonArray Rows(IEnumerable<(string Name, string Text)> rows) =>
        [.. rows.Select(row => (JsonNode)new JsonObject { ["name"] = row.Name, ["text"] = row.Text })];

    private static void PrintFlowgraph(Flowgraph flowgraph)
    {
        WaveformFormat? format = FormatOf(flowgraph);
        Terminal.Print($"{flowgraph.Name} (flowgraph)");
        Terminal.Print(flowgraph.Summary);
        if (format is not null)
        {
            Terminal.PrintTable("Waveform:", Descriptions.Chain(format));
            Terminal.PrintTable("An example after each step, with the bits in the order sent:", Descriptions.Example(format.Waveform));
        }

        Terminal.PrintTable(
            "Parameters, for --set:", flowgraph.Parameters.Where(parameter => format is null || parameter.Name != "waveform"));
        Terminal.PrintTable("Blocks:", flowgraph.Blocks.Select(block => (block.Id!, SummaryOf(block))));
    }

    private static JsonObject ToJson(Flowgraph flowgraph) => new()
    {
        ["name"] = flowgraph.Name,
        ["kind"] = "flowgraph",
        ["summary"] = flowgraph.Summary,
        ["parameters"] = new JsonArray(
            [.. flowgraph.Parameters.Select(parameter => new JsonObject { ["name"] = parameter.Name, ["default"] = parameter.Value })]),
        ["blocks"] = new JsonArray([.. flowgraph.Blocks.Select(block => JsonValue.Create(block.Id))]),
        ["waveform"] = FormatOf(flowgraph) is WaveformFormat format
            ? new JsonObject { ["chain"] = Rows(Descriptions.Chain(format)), ["example"] = Rows(Descriptions.Example(format.Waveform)) }
            : null,
    };

    private int Describe(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(_name);
        BlockDefinition? block = Library.Catalog.Blocks.GetValueOrDefault(name);
        if (block is null && !Library.FlowgraphNames.Contains(name) && !Path.Exists(name))
        {
            throw new BadInputException(
                $"{name}: There is no such block, flowgraph or file. "
                + $"{Names.Suggest(name, Library.Catalog.Blocks.Keys.Concat(Library.FlowgraphNames))}");
        }

        if (parsed.GetValue(_json))
        {
            Terminal.Print(block is null ? ToJson(Library.Load(name)) : ToJson(block));
        }
        else if (block is null)
        {
            PrintFlowgraph(Library.Load(name));
        }
        else
        {
            PrintBlock(block);
        }

        return ExitCode.Done;
    }
}
