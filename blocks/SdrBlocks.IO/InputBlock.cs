using SdrBlocks.IO.Sigmf;

namespace SdrBlocks.IO;

/// <summary>Reads IQ samples from a raw file, a SigMF recording or standard input.</summary>
/// <remarks>
/// The command line's INPUT and options replace these parameters, and they outrank what the recording says. A format or rate is never
/// guessed.
/// </remarks>
[Block("input")]
public sealed record InputBlock : SourceBlock<Complex32>
{
    /// <summary>The file, or - for standard input.</summary>
    public string? Path { get; init; }

    /// <summary>cf32, cs16, cs8 or cu8; by default from the metadata or the extension.</summary>
    public SampleFormat? Format { get; init; }

    /// <summary>Complex samples a second; by default from the metadata.</summary>
    [Unit("Hz")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public double? SampleRate { get; init; }

    /// <summary>The radio frequency at the centre; by default from the metadata.</summary>
    [Unit("Hz")]
    [Limits(-1e15, 1e15)]
    public double? CenterFrequency { get; init; }

    /// <summary>When the recording began, such as 2026-03-11T18:45:02Z; by default from the metadata.</summary>
    public DateTimeOffset? StartTime { get; init; }

    /// <inheritdoc/>
    public override SourceStage<Complex32> Bind()
    {
        string path = Path
            ?? throw new ArgumentException("It has no recording to read. Name one after the flowgraph, or - for standard input.");
        Recording recording = path == "-" ? new("standard input") { IsStandardInput = true } : DescribeFile(path);
        string name = recording.IsStandardInput ? recording.DataPath : path;
        Stream stream = recording.IsStandardInput ? Console.OpenStandardInput() : TextFile.OpenRead(recording.DataPath);
        try
        {
            SampleFormat stored = Format ?? recording.Format
                ?? throw new BadInputException(
                    $"{name}: Its sample format is unknown. Give --format: {string.Join(", ", SampleFormat.All)}.");
            double rate = SampleRate ?? recording.SampleRate
                ?? throw new BadInputException($"{name}: Its sample rate is unknown. Give --sample-rate.");
            if (rate is <= 0 or > StreamFormat.MaxRate)
            {
                throw new BadInputException(
                    $"{name}: core:sample_rate is {Numbers.Format(rate)}; "
                    + $"it must be above 0 and at most {Numbers.Format(StreamFormat.MaxRate)}.");
            }

            var format = new StreamFormat(rate)
            {
                CenterFrequency = CenterFrequency ?? recording.CenterFrequency,
                StartTime = StartTime ?? recording.StartTime,
            };
            return new SampleReader(stream, SeekSamples(stream, recording), recording, stored, format);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Moves to the first sample, and returns the bytes of samples that follow.</summary>
    private static long SeekSamples(Stream stream, Recording recording)
    {
        if (!stream.CanSeek)
        {
            return long.MaxValue;
        }

        Span<byte> start = stackalloc byte[32];
        start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        if (start.StartsWith("version https://git-lfs"u8))
        {
            throw new BadInputException(
                $"{recording.DataPath}: This is a Git LFS pointer, not the recording. Fetch it with 'git lfs pull'.");
        }

        if (recording.HeaderBytes + recording.TrailingBytes > stream.Length)
        {
            throw new BadInputException($"{recording.DataPath}: It is shorter than its core:header_bytes and core:trailing_bytes.");
        }

        stream.Position = recording.HeaderBytes;
        return recording.TrailingBytes > 0 ? stream.Length - recording.HeaderBytes - recording.TrailingBytes : long.MaxValue;
    }

    private Recording DescribeFile(string path)
    {
        var pair = SigmfPaths.Of(path);
        bool isSigmf = SigmfPaths.IsOneOfPair(path)
            ? path == pair.Meta || File.Exists(pair.Meta) || Format is null
            : !File.Exists(path) && File.Exists(pair.Meta);
        return isSigmf
            ? SigmfReader.Read(pair, Format is not null)
            : new(path) { Format = SampleFormat.Find(System.IO.Path.GetExtension(path).TrimStart('.')) };
    }
}
