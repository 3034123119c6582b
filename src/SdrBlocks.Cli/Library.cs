using System.Reflection;
using SdrBlocks.Audio;
using SdrBlocks.Blocks;
using SdrBlocks.Gsm;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;
using SdrBlocks.ZeroMQ;

namespace SdrBlocks.Cli;

/// <summary>The blocks and flowgraphs that ship with the tool.</summary>
internal static class Library
{
    private const string Folder = "flowgraphs/";

    private static readonly List<Assembly> Assemblies =
    [
        typeof(DetectorBlock).Assembly,
        typeof(InputBlock).Assembly,
        typeof(AudioInputBlock).Assembly,
        typeof(ZmqInputBlock).Assembly,
        typeof(GsmFinderBlock).Assembly,
    ];

    private static readonly Dictionary<string, string> Flowgraphs = typeof(Library).Assembly.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(Folder, StringComparison.Ordinal))
        .ToDictionary(resource => Path.GetFileNameWithoutExtension(resource), ReadResource);

    private static BlockCatalog? _catalog;

    public static BlockCatalog Catalog => _catalog ??= new(Assemblies)
    {
        Flowgraphs = Flowgraphs,
        Forms = new Dictionary<string, string> { ["waveform"] = WaveformFinderBlock.Flowgraph },
    };

    public static IReadOnlyList<string> FlowgraphNames { get; } = [.. Flowgraphs.Keys.Order(StringComparer.Ordinal)];

    /// <summary>Adds users' blocks. The libraries that a plug-in needs are found in its folder; ours are shared with it.</summary>
    public static void AddPlugins(IEnumerable<string> paths)
    {
        foreach (string path in paths)
        {
            TextFile.OpenRead(path).Dispose();
            try
            {
                var plugin = Assembly.LoadFrom(path);
                Assemblies.Add(plugin);
                _catalog = null;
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
        if (Flowgraphs.TryGetValue(name, out string? text))
        {
            return Flowgraph.Parse(text, $"{Folder}{name}.yaml", Catalog, settings);
        }

        return Path.Exists(name)
            ? Flowgraph.Load(name, Catalog, settings)
            : throw new BadInputException(
                $"{name}: There is no such file, and no shipped flowgraph of that name. {Names.Suggest(name, FlowgraphNames)}");
    }

    private static string ReadResource(string name)
    {
        using var text = new StreamReader(typeof(Library).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd();
    }
}
