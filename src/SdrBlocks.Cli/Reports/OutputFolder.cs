using System.Text;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Reports;

/// <summary>The files of one name in the folder of --out. While this is open, no other run can write them.</summary>
internal sealed class OutputFolder : IDisposable
{
    private readonly string _stem;
    private readonly FileStream _lock;

    /// <exception cref="BadInputException">The folder cannot be written.</exception>
    public OutputFolder(string folder, string name, Shard shard)
    {
        // A file system counts a name's bytes.
        name = string.Concat(name.Take(Ascii.IsValid(name) ? 100 : 60).Select(c => char.IsLetterOrDigit(c) || c is '-' or '.' ? c : '_'));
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

    public string PathOf(string extension) => $"{_stem}.{extension}";

    public void Save(string extension, string text) => Save(extension, Encoding.UTF8.GetBytes(text));

    /// <summary>Whole or not at all, so that a kill or a power cut leaves the file before.</summary>
    public void Save(string extension, ReadOnlySpan<byte> content)
    {
        string part = PathOf($"{extension}.part");
        using (FileStream file = File.Create(part))
        {
            file.Write(content);
            file.Flush(flushToDisk: true);
        }

        File.Move(part, PathOf(extension), overwrite: true);
    }

    public void Dispose() => _lock.Dispose();
}
