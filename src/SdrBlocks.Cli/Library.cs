using System.Reflection;
using SdrBlocks.Audio;
using SdrBlocks.Blocks;
using SdrBlocks.Gsm;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;
using SdrBlocks.Satellite;
using SdrBlocks.ZeroMQ;

namespace SdrBlocks.Cli;

/// <summary>The blocks and flowgraphs that ship with the tool.</summary>
internal static class Library
{
    private static readonly string[] Folders = ["flowgraphs", "satellites"];

    private static readonly Assembly[] Shipped =
    [
        typeof(DetectorBlock).Assembly,
        typeof(InputBlock).Assembly,
        typeof(AudioInputBlock).Assembly,
        typeof(ZmqInputBlock).Assembly,
        typeof(GsmFinderBlock).Assembly,
        typeof(SatelliteFinderBlock).Assembly,
    ];

    private static readonly Dictionary<string, string> Resources = typeof(Library).Assembly.GetManifestResourceNames()
        .Where(resource => Folders.Contains(resource.Split('/')[0]))
        .ToDictionary(resource => Path.GetFileNameWithoutExtension(resource));

    private static readonly Dictionary<string, string> Flowgraphs =
        Resources.ToDictionary(each => each.Key, each => ReadResource(each.Value));

    private static Lazy<BlockCatalog> _catalog = CatalogOf(Shipped);

    public static BlockCatalog Catalog => _catalog.Value;

    public static IReadOnlyList<string> FlowgraphNames { get; } = [.. Flowgraphs.Keys.Order(StringComparer.Ordinal)];

    /// <summary>Adds users' blocks. The libraries that a plug-in needs are found in its folder; ours are shared with it.</summary>
    public static void AddPlugins(IEnumerable<string> paths)
    {
        List<Assembly> plugins = [];
        foreach (string path in paths)
        {
            TextFile.OpenRead(path).Dispose();
            try
            {
                var plugin = Assembly.LoadFrom(path);
                plugins.Add(plugin);
                _catalog = CatalogOf([.. Shipped, .. plugins]);
                if (!Catalog.Blocks.Values.Any(block => block.Type.Assembly == plugin))
                {
                    throw new BadInputException("It has no public block record with the attribute [Block].");
                }
            }
            catch (Exception failure) when (failure is BadImageFormatException or IOException or TypeLoadException or BadInputException)
            {
                string cause = failure is BadImageFormatException ? "It is not a .NET assembly." : failure.Message.Trim();
                throw new BadInputException($"{path}: The plug-in cannot be used. {cause}", failure);
            }
        }
    }

    /// <summary>Loads a shipped flowgraph by its name, or else a file.</summary>
    public static Flowgraph Load(string name, IReadOnlyDictionary<string, string>? settings = null)
    {
        if (ShippedName(name) is string shipped)
        {
            return Flowgraph.Parse(Flowgraphs[shipped], Resources[shipped], Catalog, settings);
        }

        return Path.Exists(name)
            ? Flowgraph.Load(name, Catalog, settings)
            : throw new BadInputException(
                $"{name}: There is no such file, and no shipped flowgraph of that name. {Names.Suggest(name, FlowgraphNames)}");
    }

    private static Lazy<BlockCatalog> CatalogOf(Assembly[] assemblies) => new(() => new(assemblies)
    {
        Flowgraphs = Flowgraphs,
        Forms = new Dictionary<string, string>
        {
            ["waveform"] = WaveformFinderBlock.Flowgraph,
            ["transmitters"] = SatelliteFinderBlock.Flowgraph,
        },
    });

    /// <summary>The shipped flowgraph that a name stands for, if any. A satellite's is written in many ways, as AO-73 or ao73.</summary>
    public static string? ShippedName(string name) => Flowgraphs.ContainsKey(name) ? name
        : Path.Exists(name) ? null
        : FlowgraphNames.FirstOrDefault(known => Resources[known] == $"satellites/{Letters(name)}.yml");

    private static string Letters(string name) => string.Concat(name.ToLowerInvariant().Where(char.IsLetterOrDigit));

    private static string ReadResource(string name)
    {
        using var text = new StreamReader(typeof(Library).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd();
    }
}
