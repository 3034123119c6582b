using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>What a backward recursion writes for each step.</summary>
internal enum Posteriors
{
    None,

    /// <summary>α + β of the states that the step leads to.</summary>
    OfStates,

    /// <summary>α + γ + β of its branches.</summary>
    OfBranches,
}

/// <summary>The forward and backward recursions over every state of a trellis, with the lanes across states.</summary>
internal abstract class Recursions(Trellis trellis)
{
    /// <summary>A power of two.</summary>
    protected const int StepsBetweenRenormalisations = 8;

    protected Trellis Trellis { get; } = trellis;

    public static Recursions Create(Trellis trellis, Semiring semiring) => new Factory(trellis).For(trellis.Lanes, semiring);

    /// <summary>From the first set of state metrics in <paramref name="alphas"/>, fills one more set for each row.</summary>
    /// <remarks>It renormalises as if so many <paramref name="later"/> rows followed in the same call.</remarks>
    /// <returns>What renormalising took from the last set.</returns>
    public double Forward(ReadOnlySpan<float> rows, Span<float> alphas, int steps, int later = 0) =>
        RunForward(rows[..(steps * Trellis.Branches)], alphas[..((steps + 1) * Trellis.States)], steps, later);

    /// <summary>
    /// Moves <paramref name="beta"/> from after the last row to before the first, and writes each step's posteriors on the way.
    /// </summary>
    public void Backward(
        Posteriors kind, ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors)
    {
        rows = rows[..(steps * Trellis.Branches)];
        alphas = alphas[..((steps + 1) * Trellis.States)];
        beta = beta[..Trellis.States];
        if (kind == Posteriors.OfBranches)
        {
            RunBackward<Yes>(rows, alphas, beta, steps, posteriors[..rows.Length]);
        }
        else
        {
            RunBackward<No>(rows, alphas, beta, steps, kind == Posteriors.OfStates ? posteriors[..(steps * Trellis.States)] : []);
        }
    }

    /// <summary>Its spans have been checked.</summary>
    protected abstract double RunForward(ReadOnlySpan<float> rows, Span<float> alphas, int steps, int later);

    /// <summary>
    /// Its spans have been checked. Without <typeparamref name="TBranches"/> it writes the states' posteriors, if there is room.
    /// </summary>
    protected abstract void RunBackward<TBranches>(
        ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors)
        where TBranches : struct, IFlag;

    private sealed class Factory(Trellis trellis) : ISpecializable<Recursions>
    {
        public Recursions Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring =>
            trellis is { Memory: 1, Radix: >= 8, WidestLanes: 8 } && typeof(TSemiring) == typeof(MaxLog)
                ? new MemoryRecursions<ScalarLane, OneSymbolButterflies<Lanes256>>(trellis)
            : trellis.Radix > 2 ? new MemoryRecursions<TLanes, Butterflies<TLanes, TSemiring>>(trellis)
            : trellis.States > 2 * TLanes.Count ? new MemoryRecursions<TLanes, BinaryButterflies<TLanes, TSemiring>>(trellis)
            : new RegisterRecursions<TLanes, TSemiring>(trellis);
    }
}
