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
    /// These symbols, by time and then by sender, with silence beyond them. They need not be points of the constellation.
    /// At the end of a frame, the samples then go on for the channel's memory.
    /// </summary>
    public static FrameEdge Known(ReadOnlyMemory<Complex32> symbols) => new(symbols);

    /// <summary>Fills a span with what came just before the frame.</summary>
    internal void CopyLast(Span<Complex32> before)
    {
        int count = Math.Min(Symbols.Length, before.Length);
        before.Clear();
        Symbols.Span[^count..].CopyTo(before[^count..]);
    }

    /// <summary>Fills a span with what came just after it.</summary>
    internal void CopyFirst(Span<Complex32> after)
    {
        after.Clear();
        Symbols.Span[..Math.Min(Symbols.Length, after.Length)].CopyTo(after);
    }
}
