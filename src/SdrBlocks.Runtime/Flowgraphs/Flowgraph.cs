using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>A flowgraph file, read and checked as far as is possible without its input. Every error starts FILE:LINE:COLUMN.</summary>
public sealed class Flowgraph
{
    private const int MaxMebibytes = 1;

    private static readonly string[] Keys = ["name", "summary", "parameters", "chain", "blocks", "connections"];

    private readonly ParameterScope _parameters;
    private readonly List<(BlockEntry Entry, Block Block)> _blocks = [];

    private Flowgraph(string text, string file, BlockCatalog catalog, IReadOnlyDictionary<string, string> settings)
    {
        YamlNode document = YamlReader.ReadFile(text, file);
        YamlMap root = document.IsNull ? throw document.Place.Error("The file is empty.") : document.AsMap("A flowgraph");
        root.RequireKeys(Keys, "A flowgraph", "key");
        Name = root["name"]?.AsText("name") ?? Path.GetFileNameWithoutExtension(file);
        Summary = root["summary"]?.AsText("summary").Trim() ?? "";

        // Only brackets make a value YAML, so that a path with a colon or a hash in it stays as it was typed.
        Dictionary<string, YamlNode> overrides = settings.ToDictionary(setting => setting.Key, setting => setting.Value is ['[' or '{', ..]
            ? YamlReader.ReadValue(setting.Value, $"--set {setting.Key}")
            : new YamlScalar(new($"--set {setting.Key}", 0, 0), setting.Value, isPlain: setting.Value.Length == 0));
        YamlMap declared = root["parameters"]?.AsMap("parameters") ?? new(root.Place, []);
        _parameters = new(declared, overrides);

        YamlMap body = new(root.Place, [.. root.Entries.Where(entry => entry.Key.Text is "chain" or "blocks" or "connections")]);
        Dictionary<string, BlockEntry> entries = Topology.Read(_parameters.Substitute(body).AsMap("")).ToDictionary(entry => entry.Id);
        foreach ((string name, YamlNode value) in overrides.Where(setting => declared[setting.Key] is null))
        {
            SetInBlock(entries, name, value, declared);
        }

        foreach (BlockEntry entry in entries.Values)
        {
            BlockDefinition definition = catalog.Blocks.GetValueOrDefault(entry.Type.Text)
                ?? throw entry.Type.Place.Error($"There is no block {entry.Type}. {Names.Suggest(entry.Type.Text, catalog.Blocks.Keys)}");
            _blocks.Add((entry, (Block)ValueBinder.BindGroup(definition.Type, entry.Settings, entry.Id) with { Id = entry.Id }));
        }
    }

    /// <summary>Its name; by default the file's.</summary>
    public string Name { get; }

    /// <summary>What it does, or an empty string.</summary>
    public string Summary { get; }

    /// <summary>Its parameters, with their values as a file would write them.</summary>
    public IReadOnlyList<(string Name, string Value)> Parameters => [.. _parameters.Listed];

    /// <summary>Its blocks, each after its inputs.</summary>
    public IReadOnlyList<Block> Blocks => [.. _blocks.Select(block => block.Block)];

    /// <summary>Reads a file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="catalog">The blocks that it may name.</param>
    /// <param name="settings">New values, for the flowgraph's parameters by name or for a block's as BLOCK.NAME.</param>
    /// <exception cref="BadInputException">The file or a setting is wrong.</exception>
    public static Flowgraph Load(string path, BlockCatalog catalog, IReadOnlyDictionary<string, string>? settings = null) =>
        Parse(TextFile.Read(path, "a flowgraph", MaxMebibytes), path, catalog, settings);

    /// <summary>As <see cref="Load"/>, from text; <paramref name="file"/> names it in messages.</summary>
    public static Flowgraph Parse(string text, string file, BlockCatalog catalog, IReadOnlyDictionary<string, string>? settings = null) =>
        new(text, file, catalog, settings ?? new Dictionary<string, string>());

    /// <summary>
    /// Connects the blocks in a graph, which checks every format. <see cref="Graph.Outputs"/> then has their outputs by id.
    /// </summary>
    /// <param name="graph">The graph.</param>
    /// <param name="replace">May change or replace each block first; that is how a program supplies the input and takes the output.</param>
    /// <exception cref="BadInputException">A block refuses its parameters or its input, or its output goes nowhere.</exception>
    public void Build(Graph graph, Func<Block, Block>? replace = null)
    {
        HashSet<string> read = [.. _blocks.SelectMany(block => block.Entry.Inputs).Select(input => input.Text)];
        foreach ((BlockEntry entry, Block block) in _blocks)
        {
            Port[] inputs = [.. entry.Inputs.Select(
                input => graph.Outputs[input.Text] ?? throw input.Place.Error($"{input} has no output to connect to '{entry.Id}'."))];
            try
            {
                graph.Connect((replace?.Invoke(block) ?? block) with { Id = entry.Id }, inputs);
            }
            catch (BlockRefusedException refusal)
            {
                YamlNode? parameter = refusal is { Parameter: string key } && refusal.Block == entry.Id ? entry.Settings[key] : null;
                throw (parameter ?? entry.Type).Place.Error(refusal.Message, refusal);
            }
        }

        if (_blocks.Find(block => graph.Outputs[block.Entry.Id] is not null && !read.Contains(block.Entry.Id)).Entry is BlockEntry loose)
        {
            throw loose.Type.Place.Error($"The output of '{loose.Id}' goes nowhere. End the branch with the block 'output'.");
        }
    }

    /// <summary>Sets a key, or with a dotted one, such as pulse.rrc, a key inside it.</summary>
    private static YamlMap Set(YamlMap settings, string key, YamlNode value) => key.Split('.', 2) is [string outer, string inner]
        ? settings.With(new(value.Place, outer), Set(settings[outer] as YamlMap ?? new(value.Place, []), inner, value))
        : settings.With(new(value.Place, key), value);

    private void SetInBlock(Dictionary<string, BlockEntry> entries, string name, YamlNode value, YamlMap declared)
    {
        if (name.Split('.', 2) is not [string id, string key])
        {
            throw value.Place.Error(
                $"{Name} has no parameter '{name}'. {Names.Suggest(name, declared.Entries.Select(entry => entry.Key.Text))}");
        }

        BlockEntry entry = entries.GetValueOrDefault(id)
            ?? throw value.Place.Error($"{Name} has no block '{id}'. {Names.Suggest(id, entries.Keys)}");
        entries[id] = entry with { Settings = Set(entry.Settings, key, value) };
    }
}
