using SdrBlocks.IO.Sigmf;

namespace SdrBlocks.IO;

/// <summary>Finds the recordings that a user means by some paths.</summary>
internal static class RecordingList
{
    private static readonly string[] Extensions =
    [
        SigmfPaths.MetaExtension, SigmfPaths.DataExtension, ".sigmf", ".wav", ".rf64", ".ogg", ".oga", ".flac", ".sdriq", ".ziq", ".raw",
        ".iq", ".bin", ".dat",
    ];

    private static readonly string[] FrameExtensions = [".jsonl", ".kiss", ".kss"];

    /// <summary>
    /// A folder stands for the files directly in it that have a recording's extension, by name; so does a pattern that the shell has left.
    /// Each recording comes once, also if both files of a SigMF pair are named.
    /// </summary>
    /// <exception cref="BadInputException">A folder holds none, or cannot be read.</exception>
    public static IReadOnlyList<string> Of(IEnumerable<string> paths, InputItems items = InputItems.Samples) =>
        [.. paths.SelectMany(path => Expand(path, items)).DistinctBy(path => SigmfPaths.Find(path, formatIsGiven: true)?.Meta ?? path)];

    /// <summary>The metadata of the SigMF pair that a path names, if it names one.</summary>
    public static string? MetadataOf(string path) => SigmfPaths.Find(path, formatIsGiven: true)?.Meta;

    /// <summary>The files that a path stands for: itself, or both of a SigMF pair.</summary>
    public static IReadOnlyList<string> FilesOf(string path) =>
        SigmfPaths.Find(path, formatIsGiven: true) is var (meta, data) ? [meta, data] : [path];

    private static IEnumerable<string> Expand(string path, InputItems items)
    {
        try
        {
            if (Directory.Exists(path))
            {
                return Directory.GetFiles(path).Where(file => Holds(file, items)).Order(StringComparer.Ordinal).ToArray() is [_, ..] found
                    ? found
                    : throw new BadInputException($"{path}: No file in this folder has a recording's extension. Name the files.");
            }

            string folder = Path.GetDirectoryName(path) is { Length: > 0 } named ? named : ".";
            bool isPattern = Path.GetFileName(path).Contains('*') && !File.Exists(path) && Directory.Exists(folder);
            return isPattern
                ? Directory.GetFiles(folder, Path.GetFileName(path)).Order(StringComparer.Ordinal).DefaultIfEmpty(path)
                : [path];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{path}: {failure.Message}", failure);
        }
    }

    private static bool Holds(string path, InputItems items)
    {
        string name = Decompression.InnerName(Path.GetFileName(path)), extension = Path.GetExtension(name).ToLowerInvariant();
        return !name.StartsWith('.') && (MetadataOf(path) ?? path) == path
            && (items == InputItems.Frames
            ? FrameExtensions.Contains(extension)
            : Extensions.Contains(extension) || FileName.FormatOf(name) is not null);
    }
}
