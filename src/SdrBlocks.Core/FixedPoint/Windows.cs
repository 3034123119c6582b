namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// A block of steps cut into one window for each lane. A row is one step of every window, so a search on rows is plain scalar code
/// on vectors, for any trellis. A window knows nothing of its neighbours' metrics: it warms up on their last and first steps.
/// </summary>
/// <param name="Length">The steps that belong to each window.</param>
/// <param name="Lead">The rows before them.</param>
/// <param name="Lag">The rows after them.</param>
internal readonly record struct Windows(int Length, int Lead, int Lag)
{
    public int Rows => Lead + Length + Lag;

    /// <summary>The steps from the first lane's first row to the last lane's last, and the slack of a transposition.</summary>
    public int Reach => Lead + (Shorts.Count * Length) + Lag + ShortRows.Slack;

    public static Windows Of(int steps, int lead, int lag) =>
        new(Math.Max(ShortRows.Slack, (steps + Shorts.Count - 1) / Shorts.Count), lead, lag);
}
