using System.Diagnostics;

namespace SdrBlocks.IO.Sigmf;

/// <summary>A SigMF pair. The metadata comes before the first sample, and is renewed as captures are added.</summary>
internal sealed class SigmfContainer(SigmfPaths paths, SampleFormat format, StreamFormat stream, string? description)
    : Container(paths.Data, format)
{
    private readonly SigmfMetadata _metadata = new(format.Datatype, stream, description);
    private OutputFile? _data;
    private OutputFile? _meta;
    private (int Entries, long Timestamp) _written;

    public override void Open(Action<string> warn)
    {
        _data = new(paths.Data);
        _meta = new(paths.Meta);
    }

    public override void StartCapture(long index, double time, double shift) => _metadata.AddCapture(index / stream.Channels, time, shift);

    public override void Annotate(long index, int count, IMessage message) =>
        _metadata.Annotate(index, count, message.Time, message is not Frame { Ok: false });

    public override Stream Prepare()
    {
        // The more it holds, the more seldom, so that writing it never takes much of the time.
        if (_meta is not null
            || (_metadata.Entries > _written.Entries && Stopwatch.GetElapsedTime(_written.Timestamp).TotalMilliseconds > _metadata.Entries))
        {
            WriteMetadata();
        }

        return _data!.Stream;
    }

    public override void Finish(Action<string> warn)
    {
        _data!.Stream.Flush();
        WriteMetadata();
        if (_metadata.IsFull)
        {
            warn($"{paths.Meta}: Only the first {SigmfMetadata.MaxEntries} captures and annotations are listed.");
        }
    }

    public override void Dispose()
    {
        _data?.Dispose();
        _meta?.Dispose();
    }

    private void WriteMetadata()
    {
        if (_meta is null)
        {
            OutputFile.Replace(paths.Meta, _metadata.Write);
        }
        else
        {
            _metadata.Write(_meta.Stream);
            _meta.Dispose();
            _meta = null;
        }

        _written = (_metadata.Entries, Stopwatch.GetTimestamp());
    }
}
