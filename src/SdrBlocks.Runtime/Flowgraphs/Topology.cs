using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>A block as a file names it.</summary>
/// <param name="Id">Its name in the graph.</param>
/// <param name="Type">The name of its definition.</param>
/// <param name="Settings">Its parameters, without the id.</param>
internal sealed record BlockEntry(string Id, YamlScalar Type, YamlMap Settings)
{
    /// <summary>The ids that feed it, each with the place of that connection.</summary>
    public List<YamlScalar> Inputs { get; init; } = [];
}

/// <summary>Reads a file's blocks and connections, and orders the blocks so that each follows its inputs.</summary>
internal static class Topology
{
    public const int MaxBlocks = 1000;

    public static IReadOnlyList<BlockEntry> Read(YamlMap file) => (file["chain"], file["blocks"], file["connections"]) switch
    {
        (YamlNode chain, null, null) => ReadChain(chain),
        (null, YamlNode blocks, YamlNode connections) => Order(ReadGraph(blocks, connections)),
        _ => throw file.Place.Error("A flowgraph needs either 'chain', or 'blocks' and 'connections'."),
    };

    private static List<BlockEntry> ReadChain(YamlNode chain)
    {
        IReadOnlyList<YamlNode> items = chain.AsList("chain");
        RequireCount(items.Count, chain);
        Dictionary<string, BlockEntry> blocks = [];
        BlockEntry? previous = null;
        foreach (YamlNode item in items)
        {
            (YamlScalar type, YamlMap settings) = ReadBlock(item);
            string id = settings["id"]?.AsText("id") ?? Names.Unused(FlowgraphFile.NameOf(type.Text), blocks.ContainsKey);
            var block = new BlockEntry(id, type, settings.With(new(item.Place, "id"), null));
            if (!blocks.TryAdd(id, block))
            {
                throw settings["id"]!.Place.Error($"Another block has the id '{id}'.");
            }

            block.Inputs.AddRange(previous is null ? [] : [new(item.Place, previous.Id)]);
            previous = block;
        }

        return [.. blocks.Values];
    }

    private static Dictionary<string, BlockEntry> ReadGraph(YamlNode listed, YamlNode connections)
    {
        RequireCount(listed.AsMap("blocks").Entries.Count, listed);
        Dictionary<string, BlockEntry> blocks = [];
        foreach ((YamlScalar id, YamlNode value) in listed.AsMap("blocks").Entries)
        {
            (YamlScalar type, YamlMap settings) = ReadBlock(value);
            blocks[id.Text] = new(id.Text, type, settings);
        }

        int links = 0;
        foreach (YamlNode path in connections.AsList("connections"))
        {
            string? previous = null;
            foreach (YamlNode step in path.AsList("A connection"))
            {
                string id = step.AsText("A connection");
                BlockEntry block = blocks.GetValueOrDefault(id)
                    ?? throw step.Place.Error($"No block has the id {step}. {Names.Suggest(id, blocks.Keys)}");
                if (previous is not null && block.Inputs.TrueForAll(input => input.Text != previous))
                {
                    block.Inputs.Add(++links <= 4 * MaxBlocks ? new(step.Place, previous) : throw step.Place.Error(
                        $"A flowgraph has at most {4 * MaxBlocks} links."));
                }

                previous = id;
            }
        }

        return blocks;
    }

    private static (YamlScalar Type, YamlMap Settings) ReadBlock(YamlNode node) => node switch
    {
        YamlScalar { IsNull: false } type => (type, new(node.Place, [])),
        YamlMap { Entries: [(YamlScalar type, YamlNode settings)] } =>
            (type, settings.IsNull ? new(type.Place, []) : settings.AsMap(type.Text)),
        YamlMap { Entries: [var first, var second, ..] } =>
            throw second.Key.Place.Error(
                $"{second.Key} stands beside the block {first.Key}. If it is one of its parameters, indent it further."),
        _ => throw node.Place.Error("A block is a name, or a name with its parameters: matched-filter: { baud: 48k }."),
    };

    private static List<BlockEntry> Order(Dictionary<string, BlockEntry> blocks)
    {
        List<BlockEntry> ordered = [];
        List<string> path = [];
        HashSet<string> done = [];
        void Visit(BlockEntry block)
        {
            path.Add(block.Id);
            foreach (YamlScalar input in block.Inputs.Where(input => !done.Contains(input.Text)))
            {
                if (path.IndexOf(input.Text) is int start and >= 0)
                {
                    string cycle = string.Join(" -> ", path[start..].Append(input.Text).Reverse());
                    throw input.Place.Error($"The connections form a cycle: {cycle}. No loop may cross a link.");
                }

                Visit(blocks[input.Text]);
            }

            path.RemoveAt(path.Count - 1);
            done.Add(block.Id);
            ordered.Add(block);
        }

        foreach (BlockEntry block in blocks.Values.Where(block => !done.Contains(block.Id)))
        {
            Visit(block);
        }

        return ordered;
    }

    private static void RequireCount(int count, YamlNode node)
    {
        if (count is 0 or > MaxBlocks)
        {
            throw node.Place.Error($"A flowgraph has 1 to {MaxBlocks} blocks, not {count}.");
        }
    }
}
