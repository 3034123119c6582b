namespace SdrBlocks.Cli;

/// <summary>Keeps files open, since no output can replace a file that is.</summary>
internal sealed class HeldFiles : IDisposable
{
    /// <summary>Well below any system's limit of open files.</summary>
    private const int MaxFiles = 2000;

    private readonly List<FileStream> _files = [];

    /// <summary>Passes over what is not a plain file or cannot be read; whoever reads it will say so.</summary>
    public HeldFiles(IEnumerable<string> paths)
    {
        foreach (string path in paths.Where(path => File.Exists(path) && new FileInfo(path).Length > 0).Take(MaxFiles))
        {
            try
            {
                _files.Add(TextFile.OpenRead(path));
            }
            catch (BadInputException)
            {
            }
        }
    }

    public void Dispose() => _files.ForEach(file => file.Dispose());
}
