namespace SdrBlocks.IO;

/// <summary>A binary file of a header and a record for each frame.</summary>
/// <param name="path">The file, or - for standard output.</param>
/// <param name="header">Its first bytes.</param>
/// <param name="encode">Makes a frame's record.</param>
public sealed class FrameFile(string path, byte[] header, Func<Frame, FrameOrigin, byte[]> encode) : FrameWriter
{
    private OutputFile? _file;
    private byte[] _unwritten = header;

    /// <inheritdoc/>
    public override void Start() => _file = path != "-" || Console.IsOutputRedirected
        ? new(path)
        : throw new BadInputException("standard output: Binary data is not for a terminal. Name a file, or redirect it.");

    /// <inheritdoc/>
    public override bool Write(Frame frame, FrameOrigin origin)
    {
        Append(encode(frame, origin));
        return true;
    }

    /// <inheritdoc/>
    public override void Finish() => Append([]);

    /// <inheritdoc/>
    public override void Close() => _file?.Dispose();

    private void Append(byte[] record)
    {
        _file!.Write([.. _unwritten, .. record]);
        _unwritten = [];
    }
}
