namespace SdrBlocks.IO;

/// <summary>A kind of file that items are recorded in. Whatever was written to it can be read, also if the process is killed.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="format">How samples are stored in it.</param>
internal abstract class Container(string name, SampleFormat format) : IDisposable
{
    public string Name => name;

    public SampleFormat Format => format;

    /// <summary>Proves that it can be written. Nothing is lost until <see cref="Prepare"/>.</summary>
    public abstract void Open(Action<string> warn);

    /// <summary>The item at <paramref name="index"/> is the first, or does not follow on from the one before it.</summary>
    /// <param name="index">Counts the items of all channels.</param>
    /// <param name="time">Its input time.</param>
    /// <param name="shift">How far the radio has been retuned.</param>
    public virtual void StartCapture(long index, double time, double shift)
    {
    }

    /// <summary>A message's content lies here.</summary>
    public virtual void Annotate(long index, int count, IMessage message)
    {
    }

    /// <summary>Writes whatever must come before the next items, and returns where they go.</summary>
    public abstract Stream Prepare();

    public virtual void Finish(Action<string> warn) => Prepare().Flush();

    public abstract void Dispose();
}

/// <summary>Items and nothing else, in a file or on standard output.</summary>
internal sealed class RawContainer(string path, SampleFormat format, bool amongJson) : Container(OutputFile.NameOf(path), format)
{
    private OutputFile? _file;

    public override void Open(Action<string> warn)
    {
        if (path == "-" && (amongJson || !Console.IsOutputRedirected))
        {
            warn("Binary output is dropped, since it is neither JSON nor for a terminal. Give 'output' a path, or redirect it.");
            return;
        }

        _file = new(path);
    }

    public override Stream Prepare() => _file?.Stream ?? Stream.Null;

    public override void Dispose() => _file?.Dispose();
}
