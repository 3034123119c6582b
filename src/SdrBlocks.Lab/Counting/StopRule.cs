namespace SdrBlocks.Lab;

/// <summary>When a point, and a curve, have been measured.</summary>
public sealed record StopRule
{
    /// <summary>A point ends when its last iteration has so many bit errors, in enough frames.</summary>
    [Limits(1, 1e15)]
    public long Errors { get; init; } = 1000;

    /// <summary>Those frames.</summary>
    [Limits(1, 1e15)]
    public long FrameErrors { get; init; } = 50;

    /// <summary>Or it ends after so many bits.</summary>
    [Limits(1, 1e15)]
    public long Bits { get; init; } = 10_000_000;

    /// <summary>A curve ends with its first point below this bit error rate.</summary>
    [Limits(0, 1)]
    public double Ber { get; init; }

    /// <summary>Whether a point with this count after its last iteration has ended. More trials never undo that.</summary>
    public bool IsMet(ErrorCount count) => count.Bits >= Bits || (count.Errors >= Errors && count.FrameErrors >= FrameErrors);

    /// <summary>Whether it also ends its curve.</summary>
    public bool EndsCurve(ErrorCount count) => IsMet(count) && count.OfBits.Rate < Ber;

    /// <summary>How near it is to its end, from 0 to 1.</summary>
    public double Progress(ErrorCount count) => Math.Min(
        1, Math.Max((double)count.Bits / Bits, Math.Min((double)count.Errors / Errors, (double)count.FrameErrors / FrameErrors)));

    /// <summary>The trials after which a point ends at the latest.</summary>
    internal long MostTrials(long bitsPerTrial) => (Bits + bitsPerTrial - 1) / bitsPerTrial;
}
