using System.Buffers;
using System.IO.Pipelines;

namespace SdrBlocks.IO;

/// <summary>Turns a stream of bytes into samples, as they come.</summary>
internal sealed class SampleReader : SourceStage<Complex32>, IDisposable
{
    private readonly Stream _stream;
    private readonly Recording _recording;
    private readonly SampleFormat _stored;
    private readonly long _length;
    private readonly Counter _invalid;
    private byte[] _joined = [];

    /// <summary>Reads <paramref name="length"/> bytes from where the stream stands, or until it ends.</summary>
    public SampleReader(Stream stream, long length, Recording recording, SampleFormat stored, StreamFormat format)
        : base(format) => (_stream, _length, _recording, _stored, _invalid) = (stream, length, recording, stored, AddCounter("not finite"));

    public override void Start()
    {
        foreach (string warning in _recording.Warnings)
        {
            Warn(warning);
        }
    }

    public override async Task RunAsync(SourceOutput<Complex32> output, CancellationToken stop)
    {
        PipeReader reader = BytePump.Start(_stream, _length);
        _joined = new byte[output.ChunkItems * _stored.Bytes];
        try
        {
            using CancellationTokenRegistration wake = stop.Register(reader.CancelPendingRead);
            while (true)
            {
                ReadResult read = await reader.ReadAsync(CancellationToken.None).ConfigureAwait(false);
                ReadOnlySequence<byte> bytes = read.Buffer;
                while (bytes.Length >= _stored.Bytes)
                {
                    bytes = Decode(bytes, output.Items);
                    await output.SendAsync().ConfigureAwait(false);
                }

                if (read.IsCompleted && !bytes.IsEmpty)
                {
                    Warn($"{_recording.DataPath}: It ends inside a sample; the last {bytes.Length} bytes were left out.");
                }

                if (read.IsCompleted || read.IsCanceled)
                {
                    return;
                }

                reader.AdvanceTo(bytes.Start, bytes.End);
            }
        }
        finally
        {
            await reader.CompleteAsync().ConfigureAwait(false);
        }
    }

    public void Dispose() => _stream.Dispose();

    /// <summary>Decodes one chunk, and returns the rest.</summary>
    private ReadOnlySequence<byte> Decode(ReadOnlySequence<byte> bytes, Output<Complex32> output)
    {
        int count = (int)Math.Min(bytes.Length, _joined.Length) / _stored.Bytes;
        ReadOnlySequence<byte> whole = bytes.Slice(0, count * _stored.Bytes);
        ReadOnlySpan<byte> stored = whole.FirstSpan;
        if (!whole.IsSingleSegment)
        {
            whole.CopyTo(_joined);
            stored = _joined.AsSpan(0, (int)whole.Length);
        }

        int invalid = _stored.Decode(stored, output.GetSpan(count)[..count]);
        output.Advance(count);
        if (invalid > 0 && _invalid.Value == 0)
        {
            Warn($"{_recording.DataPath}: Some samples are NaN, infinite or above 1e12, and count as silence. If many are, the format is wrong.");
        }

        _invalid.Add(invalid);
        return bytes.Slice(whole.End);
    }
}
