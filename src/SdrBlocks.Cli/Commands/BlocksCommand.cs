using System.CommandLine;
using System.Text.Json.Nodes;
using SdrBlocks.Cli.Reports;

namespace SdrBlocks.Cli.Commands;

internal sealed class BlocksCommand : Command
{
    private readonly Option<bool> _json = new("--json") { Description = "Prints one JSON object a line." };
    private readonly Option<bool> _markdown = new("--markdown") { Description = "Prints a reference of all blocks and their parameters." };

    public BlocksCommand()
        : base("blocks", "Lists the blocks and the shipped flowgraphs.\n\nExample:\n  sdrblocks blocks")
    {
        Options.Add(_json);
        Options.Add(_markdown);
        SetAction(parsed => parsed.GetValue(_markdown) ? PrintReference(parsed) : List(parsed));
    }

    private static (string Name, string Summary)[] Flowgraphs() =>
        [.. Library.FlowgraphNames.Select(name => (name, Library.Load(name).Summary))];

    private int PrintReference(ParseResult parsed)
    {
        if (parsed.GetValue(_json))
        {
            throw new BadInputException("--markdown does not go with --json.");
        }

        foreach (string line in new BlockReference(Library.Catalog.Blocks.Values, Flowgraphs()).Lines())
        {
            Terminal.Print(line);
        }

        return ExitCode.Done;
    }

    private int List(ParseResult parsed)
    {
        (string Name, string Summary)[] blocks = [.. Library.Catalog.Blocks.Values.Select(block => (block.Name, block.Summary))];
        (string Name, string Summary)[] flowgraphs = Flowgraphs();
        if (parsed.GetValue(_json))
        {
            foreach ((string kind, (string name, string summary)) in blocks.Select(row => ("block", row)).Concat(
                flowgraphs.Select(row => ("flowgraph", row))))
            {
                Terminal.Print(new JsonObject { ["name"] = name, ["kind"] = kind, ["summary"] = summary });
            }
        }
        else
        {
            Terminal.PrintTable("Blocks:", blocks);
            Terminal.Print();
            Terminal.PrintTable("Flowgraphs:", flowgraphs);
        }

        return ExitCode.Done;
    }
}
