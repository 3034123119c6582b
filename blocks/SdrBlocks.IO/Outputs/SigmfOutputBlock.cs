using SdrBlocks.IO.Sigmf;

namespace SdrBlocks.IO;

/// <summary>Records any block's output as SigMF.</summary>
/// <remarks>
/// Soft bits are rf32_le and bits ru8. Bursts and frames lie end to end, with an annotation each. A gap starts a new capture.
/// </remarks>
[Block("sigmf-output")]
public sealed record SigmfOutputBlock : Block
{
    /// <summary>Either file of the pair, or their name without the extension.</summary>
    public required string Path { get; init; }

    /// <summary>How samples are stored: cs16, cu8, or any other SigMF datatype; by default as floats.</summary>
    public SampleFormat? Format { get; init; }

    /// <summary>A text for the metadata.</summary>
    public string? Description { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    internal Container CreateContainer(Port input) => System.IO.Path.GetFileName(Path) is "" or "-"
        ? throw new ParameterException($"A SigMF recording is two files, so '{Path}' cannot be its name.", nameof(Path))
        : new SigmfContainer(SigmfPaths.Of(Path), Recorder.FormatFor(input, Format), input.Format, Description);

    /// <inheritdoc/>
    protected override Port? Connect(Wiring wiring)
    {
        Recorder.Connect(wiring, wiring.Input(), CreateContainer(wiring.Input()));
        return null;
    }
}
