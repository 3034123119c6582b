namespace SdrBlocks.Core.Bursts;

/// <summary>How several senders' frames share the bits of a burst: they take turns, symbol by symbol.</summary>
/// <param name="Frames">The number of frames.</param>
/// <param name="BitsPerSymbol">The bits of a turn.</param>
public readonly record struct FrameTurns(int Frames, int BitsPerSymbol)
{
    /// <summary>Copies one frame's values to their places among those of all.</summary>
    public void Put<T>(int frame, ReadOnlySpan<T> own, Span<T> all)
    {
        for (int i = 0, run = Frames == 1 ? own.Length : BitsPerSymbol; i < own.Length; i += run)
        {
            own.Slice(i, run).CopyTo(all[((i * Frames) + (frame * run))..]);
        }
    }

    /// <summary>Undoes <see cref="Put"/>.</summary>
    public void Take<T>(int frame, ReadOnlySpan<T> all, Span<T> own)
    {
        for (int i = 0, run = Frames == 1 ? own.Length : BitsPerSymbol; i < own.Length; i += run)
        {
            all.Slice((i * Frames) + (frame * run), run).CopyTo(own[i..]);
        }
    }
}
