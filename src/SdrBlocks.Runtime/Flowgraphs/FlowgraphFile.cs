using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>One file, with its parameters and settings applied. Its blocks may still be other flowgraphs.</summary>
internal sealed class FlowgraphFile
{
    private const int MaxMebibytes = 1;

    private static readonly string[] Keys = ["name", "summary", "parameters", "chain", "blocks", "connections"];

    private readonly Dictionary<string, BlockEntry> _entries;

    /// <param name="text">Its content.</param>
    /// <param name="path">Its name in messages, and the place from which it names other files.</param>
    /// <param name="settings">Values for its parameters by name, or for a block's as BLOCK.NAME.</param>
    /// <param name="catalog">The short forms that it may have.</param>
    public FlowgraphFile(string text, string path, IReadOnlyDictionary<string, YamlNode> settings, BlockCatalog catalog)
    {
        YamlNode document = YamlReader.ReadFile(text, path);
        YamlMap root = document.IsNull ? throw document.Place.Error("The file is empty.") : document.AsMap("A flowgraph");
        root = catalog.Forms.FirstOrDefault(form => root[form.Key] is not null).Value is string form ? Expand(root, form, path) : root;
        root.RequireKeys([.. Keys, .. catalog.Forms.Keys], "A flowgraph", "key");
        Path = path;
        Name = root["name"]?.AsText("name") ?? System.IO.Path.GetFileNameWithoutExtension(path);
        Summary = root["summary"]?.AsText("summary").Trim() ?? "";

        YamlMap declared = root["parameters"]?.AsMap("parameters") ?? new(root.Place, []);
        bool IsInParameter(string name) => declared[name.Split('.')[0]] is YamlMap && name.Contains('.');
        declared = settings.Where(setting => IsInParameter(setting.Key))
            .Aggregate(declared, (map, setting) => Set(map, setting.Key, setting.Value));
        Parameters = new(declared, settings);
        YamlNode body = Parameters.Substitute(
            new YamlMap(root.Place, [.. root.Entries.Where(entry => entry.Key.Text is "chain" or "blocks" or "connections")]));
        _entries = Topology.Read(body.AsMap("")).ToDictionary(entry => entry.Id);
        Size = text.Length + root.Values + body.Values + settings.Values.Sum(value => value.Values);
        foreach ((string name, YamlNode value) in settings.Where(setting => declared[setting.Key] is null && !IsInParameter(setting.Key)))
        {
            SetInBlock(name, value, declared);
        }
    }

    public string Path { get; }

    public string Name { get; }

    public string Summary { get; }

    public ParameterScope Parameters { get; }

    /// <summary>Its blocks, each after its inputs.</summary>
    public IReadOnlyCollection<BlockEntry> Entries => _entries.Values;

    /// <summary>Its characters and values: a measure of the work that reading it was.</summary>
    public long Size { get; }

    public static string ReadText(string path) => TextFile.Read(path, "a flowgraph", MaxMebibytes);

    public static bool IsFileName(string type) => System.IO.Path.GetExtension(type).ToLowerInvariant() is ".yaml" or ".yml";

    /// <summary>The name that a block's id is made from.</summary>
    public static string NameOf(string type) => IsFileName(type) ? System.IO.Path.GetFileNameWithoutExtension(type) : type;

    /// <summary>Sets a key, or with a dotted one, such as pulse.rrc, a key inside it.</summary>
    private static YamlMap Set(YamlMap settings, string key, YamlNode value) => key.Split('.', 2) is [string outer, string inner]
        ? settings.With(new(value.Place, outer), Set(settings[outer] as YamlMap ?? new(value.Place, []), inner, value))
        : settings.With(new(value.Place, key), value);

    private static YamlMap Expand(YamlMap root, string form, string path)
    {
        YamlMap whole = YamlReader.ReadValue(form, path).AsMap(""), usual = whole["parameters"]!.AsMap("");
        root.RequireKeys([.. Keys[..3], .. usual.Entries.Select(entry => entry.Key.Text)], "This kind of file", "key");
        YamlMap parameters = usual.Entries.Aggregate(
            root["parameters"]?.AsMap("parameters") ?? new(root.Place, []),
            (own, entry) => own.With(entry.Key, root[entry.Key.Text] is { IsNull: false } given ? given
                : entry.Value is YamlMap ? new YamlMap(root.Place, [])
                : entry.Value));
        return root.Entries.Where(entry => entry.Key.Text is "name" or "summary")
            .Aggregate(whole.With(new(root.Place, "parameters"), parameters), (file, entry) => file.With(entry.Key, entry.Value));
    }

    private void SetInBlock(string name, YamlNode value, YamlMap declared)
    {
        if (name.Split('.', 2) is not [string id, string key])
        {
            throw value.Place.Error(
                $"{Name} has no parameter '{name}'. {Names.Suggest(name, declared.Entries.Select(entry => entry.Key.Text))}");
        }

        if (_entries.TryGetValue(id, out BlockEntry? entry))
        {
            _entries[id] = entry with { Settings = Set(entry.Settings, key, value) };
        }
        else if (name.Split('/', 2) is [string outer, string inner] && _entries.TryGetValue(outer, out entry))
        {
            _entries[outer] = entry with { Settings = entry.Settings.With(new(value.Place, inner), value) };
        }
        else
        {
            throw value.Place.Error($"{Name} has no block '{id}'. {Names.Suggest(id, _entries.Keys)}");
        }
    }
}
