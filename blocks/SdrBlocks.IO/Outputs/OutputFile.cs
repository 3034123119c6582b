namespace SdrBlocks.IO;

/// <summary>
/// A file to write. Opening it proves that it can be written, but an old file keeps its content until the first write,
/// and a new one is removed if none comes. So a graph that another block stops from starting loses nothing and leaves nothing.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    /// <summary>Records of several outputs must not mix.</summary>
    private static readonly Lock Writing = new();

    private readonly string _path;
    private readonly bool _isNew;
    private readonly Stream _file;
    private bool _isUsed;

    /// <param name="path">The file, or - for standard output.</param>
    public OutputFile(string path)
    {
        (_path, _isNew) = (path, path != "-" && !File.Exists(path));
        if (path == "-")
        {
            _file = Console.OpenStandardOutput();
            return;
        }

        try
        {
            // Exclusive, which also fails where this graph reads or writes the same file under another name.
            bool isDevice = IsDevice(path);
            _file = new FileStream(
                path, FileMode.OpenOrCreate, FileAccess.Write, isDevice ? FileShare.ReadWrite : FileShare.None, bufferSize: 0);
            if (!isDevice && !OperatingSystem.IsWindows() && _file.CanSeek)
            {
                // Others may watch the file grow.
                _file.Dispose();
                _file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.Read, bufferSize: 0);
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
                // Behind /dev/stdout may be a file that the shell appends to.
                _file.SetLength(_file.Position = IsDevice(_path) ? _file.Length : 0);
            }

            _isUsed = true;
            return _file;
        }
    }

    public static string NameOf(string path) => path == "-" ? "standard output" : path;

    public static bool IsDevice(string path) => path == OutputBlock.Nowhere || Path.GetDirectoryName(path) is "/dev" or "/dev/fd";

    /// <summary>A failure to write, with the file's name once and in front.</summary>
    public static IOException Failure(string name, IOException cause) => new($"{name}: {cause.Message.Split(" : '")[0]}.", cause);

    /// <summary>Writes a new file and renames it over an old one, which is therefore never half written.</summary>
    public static void Replace(string path, Action<Stream> write)
    {
        path = File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName ?? path;
        string temporary = $"{path}.{Environment.ProcessId}.tmp";
        try
        {
            using (FileStream file = File.Create(temporary))
            {
                write(file);
            }

            if (OperatingSystem.IsWindows())
            {
                // There a move fails while the old file is open, as an input's metadata is.
                File.Replace(temporary, path, destinationBackupFileName: null);
            }
            else
            {
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(path));
                File.Move(temporary, path, overwrite: true);
            }
        }
        catch (UnauthorizedAccessException failure)
        {
            throw new IOException($"{path}: It cannot be replaced, since it or its folder is read-only.", failure);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Writes one record whole.</summary>
    public void Write(ReadOnlySpan<byte> record)
    {
        try
        {
            lock (Writing)
            {
                Stream.Write(record);
            }
        }
        catch (IOException failure)
        {
            throw Failure(NameOf(_path), failure);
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
