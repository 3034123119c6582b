using SdrBlocks.Lab;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Cli;

/// <summary>The experiments that ship with the tool.</summary>
internal static class Experiments
{
    private const string Folder = "experiments/";

    public static IEnumerable<string> Shipped => typeof(Experiments).Assembly.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(Folder, StringComparison.Ordinal))
        .Select(resource => Path.GetFileNameWithoutExtension(resource)).Order(StringComparer.Ordinal);

    /// <summary>Loads a shipped experiment by its name, or else a file.</summary>
    public static Experiment Load(string name, IReadOnlyDictionary<string, string>? settings = null)
    {
        if (Shipped.Contains(name))
        {
            using var text = new StreamReader(typeof(Experiments).Assembly.GetManifestResourceStream($"{Folder}{name}.yaml")!);
            return Experiment.Parse(text.ReadToEnd(), $"{Folder}{name}.yaml", settings);
        }

        return Path.Exists(name)
            ? Experiment.Load(name, settings)
            : throw new BadInputException(
                $"{name}: There is no such file, and no shipped experiment of that name. {Names.Suggest(name, Shipped)}");
    }
}
