namespace SdrBlocks.Core.Trellises;

/// <summary>
/// A search with its readout. It knows nothing of the signal: a model writes rows of branch metrics into it,
/// and it gives one value for each label of each step, in the order of the steps.
/// </summary>
internal abstract class TrellisSearch(Trellis trellis, int[] labels)
{
    public Trellis Trellis { get; } = trellis;

    /// <summary>The masks of the labels that are read out.</summary>
    public int[] Labels { get; } = labels;

    /// <summary>The most steps that are held back.</summary>
    public abstract int Delay { get; }

    /// <summary>True for posterior LLRs; false for decisions, as +1 and −1.</summary>
    public abstract bool IsSoft { get; }

    public abstract void Reset(int? startState);

    /// <summary>Room for at least one row, and at most <paramref name="steps"/>.</summary>
    public abstract Span<float> NextRows(int steps);

    /// <summary>Takes the rows just written, and returns the number of steps read out.</summary>
    public abstract int Advance(int steps, Span<float> output);

    /// <summary>Reads out the steps held back, and returns their number.</summary>
    public abstract int Finish(int? endState, Span<float> output);
}
