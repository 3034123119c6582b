namespace SdrBlocks.IO;

/// <summary>
/// A file to write. Opening it proves that it can be written, but an old file keeps its content until the first write,
/// and a new one is removed if none comes. So a graph that another block stops from starting loses nothing and leaves nothing.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string _path;
    private readonly bool _isNew;
    private readonly FileStream _file;
    private bool _isUsed;

    public OutputFile(string path)
    {
        (_path, _isNew) = (path, !File.Exists(path));
        try
        {
            // Exclusive, which also fails where this graph reads or writes the same file under another name.
            bool isDevice = Path.GetDirectoryName(path) is "/dev" or "/dev/fd";
            _file = new(path, FileMode.OpenOrCreate, FileAccess.Write, isDevice ? FileShare.ReadWrite : FileShare.None, bufferSize: 0);
            if (!isDevice && !OperatingSystem.IsWindows() && _file.CanSeek)
            {
                // Others may watch the file grow.
                _file.Dispose();
                _file = new(path, FileMode.Open, FileAccess.Write, FileShare.Read, bufferSize: 0);
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "It is a folder."
                : failure is DirectoryNotFoundException ? "Its folder does not exist."
                : failure is IOException && !_isNew ? "It is in use, perhaps as this run's input or as another output."
                : failure.Message;
            throw new BadInputException($"{path}: The file cannot be written. {cause}", failure);
        }
    }

    /// <summary>The file, which is emptied when this is first asked for.</summary>
    public Stream Stream
    {
        get
        {
            if (!_isUsed && _file.CanSeek && _file.Length > 0)
            {
                _file.SetLength(0);
            }

            _isUsed = true;
            return _file;
        }
    }

    public void Dispose()
    {
        _file.Dispose();
        if (_isNew && !_isUsed)
        {
            File.Delete(_path);
        }
    }
}
