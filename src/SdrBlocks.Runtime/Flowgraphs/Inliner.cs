using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>
/// Puts the blocks of each flowgraph that is used as a block in its place. Its 'input' and 'output' become its ports where the user
/// connects something, and stay what they are elsewhere.
/// </summary>
internal sealed class Inliner(BlockCatalog catalog)
{
    private const int MaxNesting = 16, MaxSize = 2_000_000;

    private readonly List<string> _including = [];
    private int _blocks;
    private long _size;

    public HashSet<string> Files { get; } = [];

    /// <summary>Blocks of the catalog only, each after its inputs.</summary>
    public IReadOnlyList<BlockEntry> Inline(FlowgraphFile file)
    {
        _including.Add(FlowgraphFile.IsFileName(file.Path) ? Path.GetFullPath(file.Path) : file.Path);
        List<BlockEntry> blocks = [];
        Add(file, "", [], isRead: false, blocks);
        return blocks.GroupBy(block => block.Id).FirstOrDefault(same => same.Count() > 1)?.Last() is BlockEntry twin
            ? throw twin.Type.Place.Error($"Another block has the id '{twin.Id}'.")
            : blocks;
    }

    /// <summary>Adds a file's blocks, and returns the id of the one that gives its output, if that is read.</summary>
    private string? Add(FlowgraphFile file, string prefix, IReadOnlyList<YamlScalar> fed, bool isRead, List<BlockEntry> blocks)
    {
        Dictionary<string, string> outputs = [];
        HashSet<string> read = [.. file.Entries.SelectMany(entry => entry.Inputs).Select(input => input.Text)];
        var feeding = new Queue<YamlScalar>(fed);
        string? result = null;
        foreach (BlockEntry entry in file.Entries)
        {
            string id = prefix + entry.Id;
            YamlScalar[] inputs = [.. entry.Inputs.Select(input => new YamlScalar(input.Place, outputs[input.Text]))];
            if (++_blocks > Topology.MaxBlocks)
            {
                throw entry.Type.Place.Error(
                    $"With the flowgraphs that it uses, this has more than {Topology.MaxBlocks} blocks, the limit.");
            }

            outputs[entry.Id] = id;
            if (entry.Type.Text == "input" && feeding.TryDequeue(out YamlScalar? outer))
            {
                outputs[entry.Id] = outer.Text;
            }
            else if (entry.Type.Text == "output" && isRead)
            {
                result = inputs is [YamlScalar only] ? only.Text : id;
                if (result == id)
                {
                    blocks.Add(new(id, new(entry.Type.Place, "merge"), new(entry.Type.Place, [])) { Inputs = [.. inputs] });
                }
            }
            else if (catalog.Blocks.ContainsKey(entry.Type.Text))
            {
                blocks.Add(entry with { Id = id, Inputs = [.. inputs] });
            }
            else
            {
                FlowgraphFile inner = Open(entry, file);
                RequirePorts(entry, inner, inputs.Length, read.Contains(entry.Id));
                outputs[entry.Id] = Add(inner, id + "/", inputs, read.Contains(entry.Id), blocks) ?? id;
                _including.RemoveAt(_including.Count - 1);
            }
        }

        return result;
    }

    private static void RequirePorts(BlockEntry entry, FlowgraphFile inner, int connected, bool isRead)
    {
        int Count(string type) => inner.Entries.Count(block => block.Type.Text == type);
        if (connected > 0 && connected != Count("input"))
        {
            throw entry.Type.Place.Error($"{entry.Type} has {Count("input")} blocks 'input', but {connected} are connected to it.");
        }

        if (isRead && Count("output") != 1)
        {
            throw entry.Type.Place.Error($"To feed another block, {entry.Type} needs one block 'output'; it has {Count("output")}.");
        }
    }

    private FlowgraphFile Open(BlockEntry entry, FlowgraphFile user)
    {
        (string name, Place place) = (entry.Type.Text, entry.Type.Place);
        bool isFile = FlowgraphFile.IsFileName(name) && !name.Contains('\0');
        if (!isFile && !catalog.Flowgraphs.ContainsKey(name))
        {
            throw place.Error(
                $"There is no block {entry.Type}. {Names.Suggest(name, catalog.Blocks.Keys.Concat(catalog.Flowgraphs.Keys))}");
        }

        string path = isFile ? Path.Combine(Path.GetDirectoryName(user.Path) ?? "", name) : $"flowgraphs/{name}.yaml";
        string identity = isFile ? Path.GetFullPath(path) : name;
        if (_including.IndexOf(identity) is >= 0 and int first)
        {
            string cycle = string.Join(" -> ", _including[first..].Append(identity).Select(Path.GetFileName));
            throw place.Error($"The flowgraphs include each other: {cycle}.");
        }

        if (_including.Count > MaxNesting || _size > MaxSize)
        {
            throw place.Error($"Flowgraphs can be nested {MaxNesting} deep, and have {MaxSize} characters and values together.");
        }

        if (isFile && !File.Exists(path))
        {
            throw place.Error($"There is no file {path}. It is looked for from the folder of the flowgraph that names it.");
        }

        _including.Add(identity);
        Files.UnionWith(isFile ? [path] : []);
        var file = new FlowgraphFile(
            isFile ? FlowgraphFile.ReadText(path) : catalog.Flowgraphs[name],
            path,
            entry.Settings.Entries.ToDictionary(setting => setting.Key.Text, setting => setting.Value),
            catalog);
        _size += file.Size;
        return file;
    }
}
