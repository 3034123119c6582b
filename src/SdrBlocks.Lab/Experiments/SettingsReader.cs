using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Lab;

/// <summary>Makes records of settings, by the rules of flowgraph files.</summary>
internal static class SettingsReader
{
    /// <summary>Reads settings that a user typed. Each error starts with its value's source.</summary>
    /// <exception cref="BadInputException">A key or a value is wrong.</exception>
    public static T Read<T>(string owner, IEnumerable<(string Key, string Text, string Source)> settings) => Bind<T>(
        settings.Aggregate(
            new YamlMap(new(owner, 0, 0), []),
            (map, setting) => map.With(new(new(setting.Source, 0, 0), setting.Key), YamlReader.ReadTyped(setting.Text, setting.Source))),
        owner);

    /// <summary>Reads a part of a file.</summary>
    public static T Bind<T>(YamlNode node, string owner) => (T)ValueBinder.BindGroup(typeof(T), node.AsMap(owner), owner);
}
