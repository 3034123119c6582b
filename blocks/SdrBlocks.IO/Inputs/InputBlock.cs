namespace SdrBlocks.IO;

/// <summary>Reads a recording or standard input. The command line's INPUT takes its place, and may also be a radio.</summary>
/// <remarks>
/// It recognises SigMF, WAV, RF64, FLAC, Ogg Vorbis, SDRangel's and SatDump's files and raw samples, also in gzip or zstd.
/// A parameter outranks what the file says, which outranks its name. A format or rate is never guessed.
/// Frames are read from JSON lines or KISS.
/// </remarks>
[Block("input")]
public sealed record InputBlock : SignalInputBlock
{
    /// <summary>The file, or - for standard input.</summary>
    public string? Path { get; init; }

    /// <summary>
    /// Says that the file is raw samples, and how they are stored: cf32, cs16, cs8, cu8, f32, s16, or any SigMF datatype.
    /// </summary>
    public SampleFormat? Format { get; init; }

    /// <summary>The channels of raw samples.</summary>
    [Limits(1, Recordings.Recording.MaxChannels)]
    public int? Channels { get; init; }

    /// <summary>The recording to read from a SigMF archive that holds several.</summary>
    public string? Recording { get; init; }

    internal string RequiredPath =>
        Path ?? throw new ArgumentException("It has no recording to read. Name one after the flowgraph, or - for standard input.");

    /// <inheritdoc/>
    protected override Intake CreateIntake() =>
        Items == InputItems.Frames
            ? FrameFileIntake.Open(RequiredPath)
            : new RecordingIntake(RecordingOpener.Open(this, RequiredPath), this);
}
