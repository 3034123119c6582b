using System.Text;
using Microsoft.Win32.SafeHandles;
using SdrBlocks.IO.Sigmf;

namespace SdrBlocks.IO.Recordings;

/// <summary>Finds out what an input is, by its content before its name, and hands it to that container's reader.</summary>
internal sealed class RecordingOpener
{
    private readonly InputBlock _block;
    private readonly string _path;
    private readonly Recording _recording;

    /// <summary>The file's name, without its folder and its compression.</summary>
    private readonly string _name;
    private string? _compression;

    private RecordingOpener(InputBlock block, string path, Recording recording) =>
        (_block, _path, _recording, _name) = (block, path, recording, Path.GetFileName(Decompression.InnerName(path)));

    private Fact<SampleFormat>? GivenFormat => _block.Items == InputItems.Bits ? new(SampleFormat.Bits, "its being bits")
        : _block.Format is null ? null
        : new(_block.Format, "--format");

    /// <summary>Returns a recording whose rate, width and shape are known.</summary>
    /// <exception cref="BadInputException">It cannot be read.</exception>
    public static Recording Open(InputBlock block, string path)
    {
        var recording = new Recording(NameOf(path));
        try
        {
            new RecordingOpener(block, path, recording).Describe();
            return recording;
        }
        catch (Exception failure)
        {
            recording.Dispose();
            if (failure is IOException)
            {
                throw recording.Refusal(failure.Message, failure);
            }

            throw;
        }
    }

    public static string NameOf(string path) => path == "-" ? "standard input" : path;

    /// <summary>
    /// Opens a file or standard input. No output can replace a file that is open, so one behind a redirection is held too.
    /// </summary>
    public static ByteReader OpenBytes(Recording recording, string path)
    {
        if (path == "-" && !OperatingSystem.IsWindows())
        {
            using var input = new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, bufferSize: 0);
            if (input.CanSeek)
            {
                recording.Own(TextFile.OpenRead("/dev/stdin"));
            }
        }

        var bytes = new ByteReader(recording.Own(path == "-" ? Console.OpenStandardInput() : TextFile.OpenRead(path)));
        recording.Progress = () => bytes.IsFile ? (double)bytes.Offset / Math.Max(1, bytes.End) : null;
        return bytes;
    }

    /// <summary>Refuses the things that people download in place of a recording.</summary>
    public static void RefuseStandIns(string path, ByteReader bytes)
    {
        string start = Encoding.UTF8.GetString(bytes.Peek(512)).TrimStart('\ufeff', ' ', '\t', '\r', '\n');
        if (start.StartsWith("version https://git-lfs", StringComparison.Ordinal))
        {
            throw new BadInputException($"{path}: This is a Git LFS pointer, not the recording. Fetch it with 'git lfs pull'.");
        }

        if (start.StartsWith("<!DOCTYPE html", StringComparison.OrdinalIgnoreCase)
            || start.StartsWith("<html", StringComparison.OrdinalIgnoreCase))
        {
            throw new BadInputException($"{path}: This is a web page (HTML), not the recording. Download the file that the page offers.");
        }
    }

    private void Describe()
    {
        _recording.Insist(_block.SampleRate, _block.CenterFrequency, _block.StartTime);
        _recording.Format = GivenFormat;
        if (SigmfPaths.Find(_path, GivenFormat is not null) is SigmfPaths pair)
        {
            SigmfPair.Open(_recording, pair);
        }
        else
        {
            OpenByContent();
        }

        _recording.Kind += _compression is null ? "" : $" in {_compression}";
        FileName.Describe(_recording, _name);
        RequireRate();
        if (_block.Iq is bool isComplex)
        {
            _recording.IsComplex = isComplex && _recording.Width % 2 == 1
                ? throw _recording.Refusal($"--iq needs channels in pairs, but it has {_recording.Width}.")
                : new(isComplex, "--iq");
        }
        else if (_recording.IsComplex is null)
        {
            AudioChannels.Decide(_recording, _name);
        }

        if (_block.Channels is int channels && channels * (_recording.IsComplex!.Value ? 2 : 1) != _recording.Width)
        {
            throw _recording.Refusal($"--channels is for raw samples, but this is {_recording.Kind}, which has its own number of them.");
        }

        if (_block.Recording is not null && !_recording.Kind.StartsWith(SigmfArchive.Kind, StringComparison.Ordinal))
        {
            throw _recording.Refusal($"--recording chooses inside a SigMF archive, but this is {_recording.Kind}.");
        }
    }

    private void RequireRate()
    {
        Fact<double> rate = _recording.Rate ?? throw _recording.Refusal("Its sample rate is unknown. Give --sample-rate.");
        if (rate.Value is not (>= SignalInputBlock.LeastRate and <= StreamFormat.MaxRate))
        {
            throw _recording.Refusal(
                $"The sample rate from {rate.Source} is {Numbers.Format(rate.Value)}; it must lie between "
                + $"{Numbers.Format(SignalInputBlock.LeastRate)} and {Numbers.Format(StreamFormat.MaxRate)}. Give --sample-rate.");
        }
    }

    private void OpenByContent()
    {
        ByteReader outer = OpenBytes(_recording, _path);
        bool isRaw = GivenFormat is not null || _block.Items == InputItems.SoftBits;
        if (isRaw && !outer.IsFile)
        {
            // Nothing in it can change what is known, so the graph starts without waiting for a pipe's first bytes.
            DescribeRaw();
            _recording.Pieces = new[] { outer }.SelectMany(
                pipe => StoredSamples.Read(_recording, RawWidth(), Decompression.Unpack(_recording, pipe), [Extent.Rest]));
            return;
        }

        _compression = Decompression.MethodOf(outer);
        ByteReader bytes = Decompression.Unpack(_recording, outer);
        RefuseStandIns(_recording.Name, bytes);
        if (isRaw || !TryOpenContainer(bytes, outer.IsFile))
        {
            if (bytes.Peek(1).IsEmpty && GivenFormat is null && FileName.FormatOf(_name) is null)
            {
                throw _recording.Refusal("It is empty.");
            }

            DescribeRaw();
            StoredSamples.Attach(_recording, bytes);
        }
    }

    private bool TryOpenContainer(ByteReader bytes, bool canReopen)
    {
        FlacReader.SkipId3Tag(bytes);
        ReadOnlySpan<byte> start = bytes.Peek(512);
        Action<Recording, ByteReader>? open = WavReader.Recognises(start) ? WavReader.Open
            : start.StartsWith("OggS"u8) ? OggVorbisReader.Open
            : start.StartsWith("fLaC"u8) ? FlacReader.Open
            : start.StartsWith("ZIQ_"u8) ? IqHeaders.OpenZiq
            : TarMembers.Recognises(start) ? (_, _) => SigmfArchive.Open(_recording, bytes, canReopen ? Reopen : null, _block.Recording)
            : IqHeaders.IsSdriq(start) || HasExtension(".sdriq") ? IqHeaders.OpenSdriq
            : null;
        open?.Invoke(_recording, bytes);
        return open is not null
            || (start.IsEmpty ? false
            : HasExtension(".ziq") ? throw _recording.Refusal("It does not start with ZIQ_. SatDump's packet format ZIQ2 cannot be read.")
            : bytes.Offset > 0 || HasExtension(".mp3")
                ? throw _recording.Refusal("It seems to be MP3, which cannot be read. Convert it to WAV.")
            : false);
    }

    private bool HasExtension(string extension) => _name.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    private ByteReader Reopen() => Decompression.Unpack(_recording, OpenBytes(_recording, _path));

    private void DescribeRaw()
    {
        _recording.Format ??= FileName.FormatOf(_name) is SampleFormat named ? new(named, FileName.Source)
            : _block.Items == InputItems.SoftBits ? new(SampleFormat.F32, "its being soft bits")
            : throw _recording.Refusal(
                (Path.GetExtension(_name).ToLowerInvariant() is ".wav" or ".ogg" or ".flac" or ".sigmf"
                    ? "It lacks the header that its extension promises, so its sample format is unknown."
                    : "Its sample format is unknown.") + $" Give --format: {SampleFormat.Choices}.");
        _recording.IsComplex = new(_recording.Format.Value.IsComplex, _recording.Format.Source);
        _recording.Width = RawWidth();
    }

    private int RawWidth() => _block.Iq is false && _block.Channels is int real
        ? real
        : (_block.Channels ?? 1) * (_block.Iq is true ? 2 : _recording.Format!.Value.Parts);
}
