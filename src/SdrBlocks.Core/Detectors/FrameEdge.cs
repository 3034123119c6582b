namespace SdrBlocks.Core.Detectors;

/// <summary>What was sent before a frame's first symbol, or after its last. The default is <see cref="Unknown"/>.</summary>
public readonly struct FrameEdge
{
    private FrameEdge(ReadOnlyMemory<Complex32> symbols) => (IsKnown, Symbols) = (true, symbols);

    /// <summary>Other data. At the end of a frame, the samples then stop with its last symbol.</summary>
    public static FrameEdge Unknown => default;

    /// <summary>Nothing. At the end of a frame, the samples then go on for the channel's memory.</summary>
    public static FrameEdge Silence => new(ReadOnlyMemory<Complex32>.Empty);

    internal bool IsKnown { get; }

    internal ReadOnlyMemory<Complex32> Symbols { get; }

    /// <summary>
    /// These symbols, oldest first, with silence beyond them. They need not be points of the constellation.
    /// At the end of a frame, the samples then go on for the channel's memory.
    /// </summary>
    public static FrameEdge Known(ReadOnlyMemory<Complex32> symbols) => new(symbols);
}
