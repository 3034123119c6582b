using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>A flowgraph's parameters, which <c>$name</c> stands for wherever a value may stand.</summary>
internal sealed class ParameterScope
{
    private readonly Dictionary<string, YamlNode> _values = [];

    /// <summary>A parameter may use those before it, so none can use itself.</summary>
    public ParameterScope(YamlMap declared, IReadOnlyDictionary<string, YamlNode> overrides)
    {
        foreach ((YamlScalar name, YamlNode value) in declared.Entries)
        {
            _values[name.Text] = Substitute(overrides.GetValueOrDefault(name.Text) ?? value);
        }
    }

    /// <summary>Each parameter, with its value as a file would write it.</summary>
    public IEnumerable<(string Name, string Value)> Listed => _values.Select(parameter => (parameter.Key, Write(parameter.Value)));

    public YamlNode Substitute(YamlNode node) => node switch
    {
        YamlScalar { IsPlain: true, Text: ['$', .. string name] } => _values.GetValueOrDefault(name)
            ?? throw node.Place.Error($"There is no parameter '{name}'. {Names.Suggest(name, _values.Keys)}"),
        YamlList list => new YamlList(node.Place, [.. list.Items.Select(Substitute)]),
        YamlMap map => new YamlMap(node.Place, [.. map.Entries.Select(entry => (entry.Key, Substitute(entry.Value)))]),
        _ => node,
    };

    private static string Write(YamlNode node) => node switch
    {
        YamlList list => $"[{string.Join(", ", list.Items.Select(Write))}]",
        YamlMap map => $"{{ {string.Join(", ", map.Entries.Select(entry => $"{entry.Key.Text}: {Write(entry.Value)}"))} }}",
        _ => node.AsText("A parameter"),
    };
}
