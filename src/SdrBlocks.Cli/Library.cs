using SdrBlocks.Blocks;
using SdrBlocks.Gsm;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli;

/// <summary>The blocks and flowgraphs that ship with the tool.</summary>
internal static class Library
{
    private const string Folder = "flowgraphs/";

    public static BlockCatalog Catalog { get; } =
        new(typeof(DetectorBlock).Assembly, typeof(InputBlock).Assembly, typeof(GsmFinderBlock).Assembly);

    public static IReadOnlyList<string> FlowgraphNames { get; } =
        [.. typeof(Library).Assembly.GetManifestResourceNames()
            .Select(name => Path.GetFileNameWithoutExtension(name[Folder.Length..])).Order(StringComparer.Ordinal)];

    /// <summary>Loads a shipped flowgraph by its name, or else a file.</summary>
    public static Flowgraph Load(string name, IReadOnlyDictionary<string, string>? settings = null)
    {
        if (FlowgraphNames.Contains(name))
        {
            string resource = $"{Folder}{name}.yaml";
            using var text = new StreamReader(typeof(Library).Assembly.GetManifestResourceStream(resource)!);
            return Flowgraph.Parse(text.ReadToEnd(), resource, Catalog, settings);
        }

        return Path.Exists(name)
            ? Flowgraph.Load(name, Catalog, settings)
            : throw new BadInputException(
                $"{name}: There is no such file, and no shipped flowgraph of that name. {Names.Suggest(name, FlowgraphNames)}");
    }
}
