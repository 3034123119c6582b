namespace SdrBlocks.Cli;

/// <summary>Keeps files open, since no output can replace a file that is.</summary>
internal sealed class HeldFiles(IEnumerable<string> paths) : IDisposable
{
    private readonly FileStream[] _files = [.. paths.Where(path => SignatureOf(path) is ( > 0, _)).Select(TextFile.OpenRead)];

    /// <summary>Those of many files that may be one of some others under another name. All of them could not be open at once.</summary>
    public static IEnumerable<string> Resembling(IEnumerable<string> many, IEnumerable<string?> others)
    {
        HashSet<(long, DateTime)?> signatures = [.. others.Select(SignatureOf)];
        return many.Where(path => signatures.Contains(SignatureOf(path)));
    }

    public void Dispose() => Array.ForEach(_files, file => file.Dispose());

    public static (long Length, DateTime Written)? SignatureOf(string? path) =>
        File.Exists(path) && (File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)
            ?? new FileInfo(path)) is FileInfo { Exists: true } file
            ? (file.Length, file.LastWriteTimeUtc)
            : null;
}
