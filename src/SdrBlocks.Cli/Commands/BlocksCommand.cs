using System.CommandLine;
using System.Text.Json.Nodes;

namespace SdrBlocks.Cli.Commands;

internal sealed class BlocksCommand : Command
{
    private readonly Option<bool> _json = new("--json") { Description = "Prints one JSON object a line." };

    public BlocksCommand()
        : base("blocks", "Lists the blocks and the shipped flowgraphs.\n\nExample:\n  sdrblocks blocks")
    {
        Options.Add(_json);
        SetAction(List);
    }

    private int List(ParseResult parsed)
    {
        (string Name, string Summary)[] blocks = [.. Library.Catalog.Blocks.Values.Select(block => (block.Name, block.Summary))];
        (string Name, string Summary)[] flowgraphs = [.. Library.FlowgraphNames.Select(name => (name, Library.Load(name).Summary))];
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
