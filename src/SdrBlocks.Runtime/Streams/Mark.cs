namespace SdrBlocks.Runtime;

/// <summary>
/// An event pinned to an item of a stream. A block gets it just before that item. Marks are immutable, since branches share them.
/// </summary>
public abstract record Mark;

/// <summary>The stream does not go on from its last item. Every block flushes what it holds and starts afresh.</summary>
public sealed record Gap : Mark;

/// <summary>The radio was retuned.</summary>
/// <param name="Shift">How many hertz above the format's centre frequency the centre lies from here on.</param>
public sealed record Retuned(double Shift) : Mark;
