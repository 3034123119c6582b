using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>A flowgraph file, read and checked as far as is possible without its input. Every error starts FILE:LINE:COLUMN.</summary>
public sealed class Flowgraph
{
    private readonly FlowgraphFile _file;
    private readonly List<(BlockEntry Entry, Block Block)> _blocks = [];

    private Flowgraph(string text, string file, BlockCatalog catalog, IReadOnlyDictionary<string, string> settings)
    {
        _file = new(text, file, YamlReader.ReadSettings(settings), catalog);
        var inliner = new Inliner(catalog);
        foreach (BlockEntry entry in inliner.Inline(_file))
        {
            object block = ValueBinder.BindGroup(catalog.Blocks[entry.Type.Text].Type, entry.Settings, entry.Id);
            _blocks.Add((entry, (Block)block with { Id = entry.Id }));
        }

        IncludedFiles = [.. inliner.Files];
    }

    /// <summary>Its name; by default the file's.</summary>
    public string Name => _file.Name;

    /// <summary>What it does, or an empty string.</summary>
    public string Summary => _file.Summary;

    /// <summary>The other files that it uses as blocks.</summary>
    public IReadOnlyList<string> IncludedFiles { get; }

    /// <summary>Its parameters, with their values as a file would write them.</summary>
    public IReadOnlyList<(string Name, string Value)> Parameters => [.. _file.Parameters.Listed];

    /// <summary>Its blocks, each after its inputs. Those of a flowgraph that it uses have ids such as OUTER/INNER.</summary>
    public IReadOnlyList<Block> Blocks => [.. _blocks.Select(block => block.Block)];

    /// <summary>Reads a file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="catalog">The blocks that it may name.</param>
    /// <param name="settings">New values, for the flowgraph's parameters by name or for a block's as BLOCK.NAME.</param>
    /// <exception cref="BadInputException">The file or a setting is wrong.</exception>
    public static Flowgraph Load(string path, BlockCatalog catalog, IReadOnlyDictionary<string, string>? settings = null) =>
        Parse(FlowgraphFile.ReadText(path), path, catalog, settings);

    /// <summary>As <see cref="Load"/>, from text; <paramref name="file"/> names it in messages.</summary>
    public static Flowgraph Parse(string text, string file, BlockCatalog catalog, IReadOnlyDictionary<string, string>? settings = null) =>
        new(text, file, catalog, settings ?? new Dictionary<string, string>());

    /// <summary>The ids of the blocks that feed one.</summary>
    public IReadOnlyList<string> InputsOf(string id) =>
        [.. _blocks.Where(block => block.Entry.Id == id).SelectMany(block => block.Entry.Inputs).Select(input => input.Text)];

    /// <summary>
    /// Connects the blocks in a graph, which checks every format. <see cref="Graph.Outputs"/> then has their outputs by id.
    /// </summary>
    /// <param name="graph">The graph.</param>
    /// <param name="replace">May change or replace each block first; that is how a program supplies the input and takes the output.</param>
    /// <param name="follow">May connect more blocks behind each output, and returns the one that the next blocks get.</param>
    /// <exception cref="BadInputException">A block refuses its parameters or its input, or its output goes nowhere.</exception>
    public void Build(Graph graph, Func<Block, Block>? replace = null, Func<Block, Port, Port>? follow = null)
    {
        Dictionary<string, Port?> outputs = [];
        HashSet<string> read = [.. _blocks.SelectMany(block => block.Entry.Inputs).Select(input => input.Text)];
        foreach ((BlockEntry entry, Block block) in _blocks)
        {
            Port[] inputs = [.. entry.Inputs.Select(
                input => outputs[input.Text] ?? throw input.Place.Error($"{input} has no output to connect to '{entry.Id}'."))];
            Block chosen = (replace?.Invoke(block) ?? block) with { Id = entry.Id };
            try
            {
                outputs[entry.Id] = graph.Connect(chosen, inputs);
            }
            catch (BlockRefusedException refusal)
            {
                throw Locate(entry, refusal);
            }

            outputs[entry.Id] = outputs[entry.Id] is Port output ? follow?.Invoke(chosen, output) ?? output : null;
        }

        if (_blocks.Find(block => graph.Outputs[block.Entry.Id] is not null && !read.Contains(block.Entry.Id)).Entry is BlockEntry loose)
        {
            throw loose.Type.Place.Error($"The output of '{loose.Id}' goes nowhere. End the branch with the block 'output'.");
        }
    }

    /// <summary>Makes something of one of its blocks outside a graph. A refusal is reported at its place in the file.</summary>
    /// <exception cref="BadInputException"><paramref name="use"/> threw an <see cref="ArgumentException"/>.</exception>
    public T Use<TBlock, T>(TBlock block, Func<TBlock, T> use)
        where TBlock : Block
    {
        try
        {
            return use(block);
        }
        catch (ArgumentException refusal)
        {
            throw Locate(_blocks.Find(each => each.Entry.Id == block.Id).Entry, new(block.Id!, refusal));
        }
    }

    private static BadInputException Locate(BlockEntry entry, BlockRefusedException refusal) =>
        entry.Settings.PlaceOf(refusal.Block == entry.Id ? refusal.Parameter : null, entry.Type.Place).Error(refusal.Message, refusal);
}
