using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using SdrBlocks.IO.Sigmf;

namespace SdrBlocks.IO;

/// <summary>Ends a branch: prints frames, one a line, or records anything else.</summary>
/// <remarks>
/// Frames from several inputs are merged in time order. For other items the path's extension picks the file: .wav, a raw format such as
/// .cf32 or .cs16, or SigMF for .sigmf-meta and for none. On standard output they are raw: floats, or a byte for each bit.
/// </remarks>
[Block("output")]
public sealed record OutputBlock : FrameOutputBlock
{
    private static readonly ConditionalWeakTable<Graph, OutputBlock> PipedBy = [];

    /// <summary>The path that discards everything.</summary>
    public static string Nowhere { get; } = OperatingSystem.IsWindows() ? "NUL" : "/dev/null";

    /// <summary>The file to write in place of standard output.</summary>
    public string? Path { get; init; }

    /// <summary>How samples are stored, such as cs16; by default as the extension says, or as floats.</summary>
    public SampleFormat? Format { get; init; }

    /// <summary>Print frames as JSON objects. The option --json sets it.</summary>
    public bool Json { get; init; }

    /// <summary>Also print frames that failed their check. The option --failed sets it.</summary>
    public bool Failed { get; init; }

    /// <summary>Whether its path would make a SigMF recording of samples.</summary>
    public bool IsSigmf =>
        Path is not (null or "-") && !OutputFile.IsDevice(Path)
            && (System.IO.Path.GetExtension(Path) is not ['.', > '9', ..] || SigmfPaths.IsOneOfPair(Path));

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    protected override bool TakesFailedFrames => Failed;

    /// <inheritdoc/>
    protected override string Verb => "printed";

    /// <inheritdoc/>
    protected override FrameWriter CreateWriter() => new Printer(Path ?? "-", Json);

    /// <inheritdoc/>
    protected override void ConnectStream(Wiring wiring, Port input)
    {
        if (Path is null or "-" && !PipedBy.TryAdd(wiring.Graph, this))
        {
            throw new ArgumentException("Another output already sends binary data to standard output. Give one of them a 'path'.");
        }

        Recorder.Connect(wiring, input, CreateContainer(Path ?? "-", input));
    }

    private Container CreateContainer(string path, Port input)
    {
        string extension = System.IO.Path.GetExtension(path).ToLowerInvariant();
        bool isPipe = path == "-" || OutputFile.IsDevice(path);
        if (IsSigmf)
        {
            return new SigmfOutputBlock { Path = path, Format = Format }.CreateContainer(input);
        }

        Type content = Recorder.ContentOf(input);
        if (content != input.ItemType)
        {
            throw new ArgumentException($"Only SigMF can hold {Port.NounFor(input.ItemType)}, so it needs a 'path' to a .sigmf-meta file.");
        }

        SampleFormat? named = SampleFormat.OfExtension(path), wanted = Format ?? named;
        if (named is not null && named.Coding != wanted!.Coding)
        {
            throw new ParameterException($"{path}: Its name says {named}, so it would be misread if it held {wanted}.", nameof(Format));
        }

        bool isOtherContainer = extension is ".sigmf" or ".flac" or ".ogg" or ".mp3" or ".sdriq" or ".ziq" or ".gz" or ".zst";
        return extension == ".wav" ? new WavContainer(path, Recorder.FormatFor(input, Format), input.Format)
            : !isOtherContainer && (wanted is not null || isPipe || content != typeof(Complex32))
                ? new RawContainer(path, Recorder.FormatFor(input, wanted), Json)
            : throw new ParameterException(
                $"{path}: A '{extension}' file cannot be written. End its name in .sigmf-meta, .wav or a raw format such as .cf32"
                + (isOtherContainer ? "." : ", or name a format for it."),
                nameof(Path));
    }

    private sealed class Printer(string path, bool json) : FrameWriter
    {
        private readonly FrameLines _lines = new();
        private readonly ArrayBufferWriter<byte> _bytes = new();
        private OutputFile? _file;

        public override void Start() => _file = new(path);

        public override bool Write(Frame frame, FrameOrigin origin)
        {
            _bytes.ResetWrittenCount();
            if (json)
            {
                _lines.WriteJson(frame, origin, _bytes);
            }
            else
            {
                _lines.WriteText(frame, origin, _bytes);
            }

            if (path == "-" && !Console.IsOutputRedirected)
            {
                Console.Out.Write(Encoding.UTF8.GetString(_bytes.WrittenSpan)); // That wipes a status line first.
            }
            else
            {
                _file!.Write(_bytes.WrittenSpan);
            }

            return true;
        }

        public override void Finish() => _file!.Write([]);

        public override void Close()
        {
            _lines.Dispose();
            _file?.Dispose();
        }
    }
}
