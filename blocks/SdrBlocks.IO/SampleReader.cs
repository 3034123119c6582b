using System.Buffers;
using System.IO.Pipelines;
using Microsoft.Win32.SafeHandles;

namespace SdrBlocks.IO;

/// <summary>Turns a stream of bytes into samples, as they come.</summary>
internal sealed class SampleReader : SourceStage<Complex32>, IDisposable
{
    private readonly Stream _stream;
    private readonly Recording _recording;
    private readonly SampleFormat _stored;
    private readonly long _length;
    private readonly Counter _invalid;
    private readonly Queue<Break> _breaks;
    private FileStream? _alsoInUse;
    private byte[] _joined = [];
    private long _position;
    private double _missingSeconds;

    /// <summary>Reads <paramref name="length"/> bytes from where the stream stands, or until it ends.</summary>
    public SampleReader(Stream stream, long length, Recording recording, SampleFormat stored, StreamFormat format)
        : base(format)
    {
        (_stream, _length, _recording, _stored) = (stream, length, recording, stored);
        (_invalid, _breaks) = (AddCounter("not finite"), new(recording.Breaks));
    }

    public override void Start()
    {
        // No output may replace a file that is open. The data file is; the metadata and a redirected input must be too.
        string? other = _recording.IsStandardInput && StandardInputIsFile() ? "/dev/stdin" : _recording.MetaPath;
        _alsoInUse = other is null ? null : TextFile.OpenRead(other);
        foreach (string warning in _recording.Warnings)
        {
            Warn(warning);
        }
    }

    public override async Task RunAsync(SourceOutput<Complex32> output, CancellationToken stop)
    {
        var pump = new BytePump(_stream, _length);
        PipeReader reader = pump.Reader;
        _joined = new byte[output.ChunkItems * _stored.Bytes];
        try
        {
            using CancellationTokenRegistration wake = stop.Register(reader.CancelPendingRead);
            while (true)
            {
                ReadResult read = await reader.ReadAsync(CancellationToken.None).ConfigureAwait(false);
                ReadOnlySequence<byte> bytes = read.Buffer;
                while (bytes.Length >= _stored.Bytes && !stop.IsCancellationRequested)
                {
                    bytes = Decode(bytes, output.Items);
                    await output.SendAsync().ConfigureAwait(false);
                }

                stop.ThrowIfCancellationRequested();
                if (read.IsCompleted)
                {
                    End(pump.Failure, bytes.Length);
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

    public void Dispose()
    {
        _stream.Dispose();
        _alsoInUse?.Dispose();
    }

    private static bool StandardInputIsFile()
    {
        if (OperatingSystem.IsWindows())
        {
            return false;
        }

        using var input = new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, bufferSize: 0);
        return input.CanSeek;
    }

    private void End(Exception? failure, long bytesLeft)
    {
        if (failure is not null)
        {
            throw new IOException($"{_recording.DataPath}: {failure.Message}", failure);
        }

        if (bytesLeft > 0)
        {
            Warn($"{_recording.DataPath}: It ends inside a sample; the last {bytesLeft} bytes were left out.");
        }
    }

    /// <summary>Marks the breaks that come before the next sample, and returns the samples up to the one after them.</summary>
    private long MarkBreaks(Output<Complex32> output)
    {
        Break next;
        while (_breaks.TryPeek(out next) && next.Sample <= _position)
        {
            _missingSeconds += _breaks.Dequeue().Seconds;
            output.Mark(new Gap());
            output.SetTime((_position / Format.Rate) + _missingSeconds, 1 / Format.Rate);
        }

        return _breaks.Count > 0 ? next.Sample - _position : long.MaxValue;
    }

    /// <summary>Decodes one chunk, and returns the rest.</summary>
    private ReadOnlySequence<byte> Decode(ReadOnlySequence<byte> bytes, Output<Complex32> output)
    {
        int count = (int)Math.Min(Math.Min(bytes.Length, _joined.Length) / _stored.Bytes, MarkBreaks(output));
        _position += count;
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
            Warn(
                $"{_recording.DataPath}: Some samples are NaN, infinite or above 1e12, "
                + "and count as silence. If many are, the format is wrong.");
        }

        _invalid.Add(invalid);
        return bytes.Slice(whole.End);
    }
}
