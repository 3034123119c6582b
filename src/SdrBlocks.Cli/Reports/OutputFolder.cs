using System.Text;
using SdrBlocks.Lab.Charts;
using SdrBlocks.Lab.Sweeps;
using SdrBlocks.Plots;

namespace SdrBlocks.Cli.Reports;

/// <summary>The files of one name in the folder of --out. While this is open, no other run can write them.</summary>
internal sealed class OutputFolder : IDisposable
{
    private readonly string _folder, _name, _stem;
    private readonly FileStream _lock;

    /// <exception cref="BadInputException">The folder cannot be written.</exception>
    public OutputFolder(string folder, string name, Shard shard)
    {
        (_folder, _name) = (folder, name = StemOf(name));
        _stem = Path.Combine(folder, shard == Shard.Whole ? name : $"{name}.shard-{shard.Number}-of-{shard.Count}");
        try
        {
            Directory.CreateDirectory(folder);
            _lock = new(PathOf("lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = failure is IOException && File.Exists(PathOf("lock"))
                ? $"Another run is writing {name} there."
                : $"The folder cannot be written. {failure.Message}";
            throw new BadInputException($"--out {folder}: {cause}", failure);
        }
    }

    /// <summary>A name that is safe in any folder. A file system counts its bytes.</summary>
    public static string StemOf(string name) =>
        string.Concat(name.Take(Ascii.IsValid(name) ? 100 : 60).Select(c => char.IsLetterOrDigit(c) || c is '-' or '.' ? c : '_')
            .DefaultIfEmpty('_'));

    /// <summary>Whole or not at all, so that a kill or a power cut leaves the file before.</summary>
    public static void Replace(string path, ReadOnlySpan<byte> content)
    {
        using (FileStream file = File.Create($"{path}.part"))
        {
            file.Write(content);
            file.Flush(flushToDisk: true);
        }

        File.Move($"{path}.part", path, overwrite: true);
    }

    public string PathOf(string extension) => $"{_stem}.{extension}";

    /// <summary>The JSON files of this name, whole or of any shard.</summary>
    public string[] Headings() =>
        [.. Directory.GetFiles(_folder, $"{_name}.json"), .. Directory.GetFiles(_folder, $"{_name}.shard-*.json")];

    public void Save(string extension, string text) => Replace(PathOf(extension), Encoding.UTF8.GetBytes(text));

    public void Draw(IEnumerable<Chart> charts)
    {
        foreach (Chart chart in charts)
        {
            (string svg, byte[] png) = Drawing.Draw(chart);
            Save($"{chart.Name}.svg".TrimStart('.'), svg);
            Replace(PathOf($"{chart.Name}.png".TrimStart('.')), png);
        }
    }

    public void Dispose() => _lock.Dispose();
}
