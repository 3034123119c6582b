namespace SdrBlocks.Runtime;

/// <summary>Ties a stream's items to the input's time. It is a straight line through one item, so no rounding error adds up.</summary>
/// <param name="Position">An item's number, counted from the start of the stream or from the last gap.</param>
/// <param name="Time">That item's time, in seconds from the start of the input.</param>
/// <param name="Step">Seconds from one item to the next.</param>
public readonly record struct Clock(long Position, double Time, double Step)
{
    /// <summary>The time of a position, which may lie between items.</summary>
    public double TimeAt(double position) => Time + ((position - Position) * Step);
}
