using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>The forward and backward recursions over every state of a trellis, with the lanes across states.</summary>
internal abstract class Recursions
{
    public static Recursions Create(Trellis trellis, Semiring semiring) => new Factory(trellis).For(trellis.Lanes, semiring);

    /// <summary>From the first set of state metrics in <paramref name="alphas"/>, fills one more set for each row.</summary>
    /// <returns>What renormalising took from the last set.</returns>
    public abstract double Forward(ReadOnlySpan<float> rows, Span<float> alphas, int steps);

    /// <summary>Moves <paramref name="beta"/> from after the last row to before the first.</summary>
    public abstract void Backward(ReadOnlySpan<float> rows, Span<float> beta, int steps);

    /// <summary>As <see cref="Backward"/>, and writes α + β of the states that each row leads to.</summary>
    public abstract void SmoothStates(ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors);

    /// <summary>As <see cref="Backward"/>, and writes α + γ + β of each row's branches.</summary>
    public abstract void SmoothBranches(ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors);

    private interface IFlag
    {
        static abstract bool IsSet { get; }
    }

    private readonly struct Yes : IFlag
    {
        public static bool IsSet => true;
    }

    private readonly struct No : IFlag
    {
        public static bool IsSet => false;
    }

    private sealed class Factory(Trellis trellis) : ISpecializable<Recursions>
    {
        public Recursions Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring =>
            trellis.Radix == 2 ? new Loops<TLanes, TSemiring, Yes>(trellis) : new Loops<TLanes, TSemiring, No>(trellis);
    }

    /// <summary>With <typeparamref name="TBinary"/> set the radix is a constant, and the JIT removes the loops over symbols.</summary>
    private sealed class Loops<TLanes, TSemiring, TBinary>(Trellis trellis) : Recursions
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
        where TBinary : struct, IFlag
    {
        private const int StepsBetweenRenormalisations = 8;

        private readonly AlignedBuffer _scratch = new(2 * trellis.States);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override double Forward(ReadOnlySpan<float> rows, Span<float> alphas, int steps)
        {
            nint radix = TBinary.IsSet ? 2 : trellis.Radix, half = radix / 2;
            nint vectors = trellis.States / TLanes.Count, groups = vectors / radix;
            int shuffles = TBinary.IsSet ? 0 : trellis.SymbolBits - 1;
            ref TLanes row = ref LaneMemory.First<TLanes>(rows[..(steps * trellis.Branches)]);
            ref TLanes alpha = ref LaneMemory.First<TLanes>(alphas[..((steps + 1) * trellis.States)]);
            ref TLanes scratch = ref LaneMemory.First<TLanes>(_scratch.Span);
            double removed = 0;
            for (int left = steps - 1; left >= 0; left--)
            {
                // The butterflies give the states by newest symbol first. Each perfect shuffle moves one of its bits to
                // the low end; the first is fused here, and the buffers alternate so that the last lands in `next`.
                ref TLanes next = ref alpha.At(vectors);
                ref TLanes target = ref (shuffles & 1) == 0 ? ref next : ref scratch;
                for (nint group = 0; group < groups; group++)
                {
                    for (nint newest = 0; newest < half; newest++)
                    {
                        TLanes from = alpha.At(group);
                        TLanes low = from + row.At(newest), high = from + row.At(newest + half);
                        for (nint oldest = 1; oldest < radix; oldest++)
                        {
                            from = alpha.At((oldest * groups) + group);
                            ref TLanes branches = ref row.At((oldest * radix) + newest);
                            low = TSemiring.Combine(low, from + branches);
                            high = TSemiring.Combine(high, from + branches.At(half));
                        }

                        ref TLanes pair = ref target.At(2 * ((newest * groups) + group));
                        TLanes.Zip(low, high, out pair, out pair.At(1));
                    }

                    row = ref row.At(radix * radix);
                }

                for (int round = shuffles - 1; round >= 0; round--)
                {
                    ref TLanes source = ref target;
                    target = ref (round & 1) == 0 ? ref next : ref scratch;
                    for (nint i = 0; i < vectors / 2; i++)
                    {
                        TLanes.Zip(source.At(i), source.At(i + (vectors / 2)), out target.At(2 * i), out target.At((2 * i) + 1));
                    }
                }

                alpha = ref next;
                if (left % StepsBetweenRenormalisations == 0)
                {
                    removed += Renormalise(ref alpha, vectors);
                }
            }

            return removed;
        }

        public override void Backward(ReadOnlySpan<float> rows, Span<float> beta, int steps) => Backward<No, No>(rows, [], beta, steps, []);

        public override void SmoothStates(ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors) =>
            Backward<Yes, No>(rows, alphas[..((steps + 1) * trellis.States)], beta, steps, posteriors[..(steps * trellis.States)]);

        public override void SmoothBranches(ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors) =>
            Backward<No, Yes>(rows, alphas[..(steps * trellis.States)], beta, steps, posteriors[..(steps * trellis.Branches)]);

        /// <summary>Subtracts the best metric. A fixed state's would not do: a prior can make any state impossible.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static float Renormalise(ref TLanes metrics, nint vectors)
        {
            TLanes best = metrics;
            for (nint i = 1; i < vectors; i++)
            {
                best = TLanes.Max(best, metrics.At(i));
            }

            float largest = best.Largest;
            best = TLanes.Broadcast(largest);
            for (nint i = 0; i < vectors; i++)
            {
                metrics.At(i) -= best;
            }

            return largest;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Backward<TStates, TBranches>(ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors)
            where TStates : struct, IFlag
            where TBranches : struct, IFlag
        {
            nint radix = TBinary.IsSet ? 2 : trellis.Radix, half = radix / 2;
            nint vectors = trellis.States / TLanes.Count, groups = vectors / radix;
            int shuffles = TBinary.IsSet ? 0 : trellis.SymbolBits - 1;
            ref TLanes firstRow = ref LaneMemory.First<TLanes>(rows[..(steps * trellis.Branches)]);
            ref TLanes firstAlpha = ref LaneMemory.First<TLanes>(alphas);
            ref TLanes firstPosterior = ref LaneMemory.First<TLanes>(posteriors);
            ref TLanes after = ref LaneMemory.First<TLanes>(_scratch.Span);
            ref TLanes before = ref after.At(vectors);
            beta[..trellis.States].CopyTo(_scratch.Span);
            for (nint step = steps - 1; step >= 0; step--)
            {
                for (nint i = 0; TStates.IsSet && i < vectors; i++)
                {
                    firstPosterior.At((step * vectors) + i) = firstAlpha.At(((step + 1) * vectors) + i) + after.At(i);
                }

                for (int round = 0; round < shuffles; round++)
                {
                    for (nint i = 0; i < vectors / 2; i++)
                    {
                        TLanes.Unzip(after.At(2 * i), after.At((2 * i) + 1), out before.At(i), out before.At(i + (vectors / 2)));
                    }

                    ref TLanes unshuffled = ref before;
                    before = ref after;
                    after = ref unshuffled;
                }

                nint position = step * vectors * radix;
                for (nint group = 0; group < groups; group++, position += radix * radix)
                {
                    for (nint newest = 0; newest < half; newest++)
                    {
                        ref TLanes pair = ref after.At(2 * ((newest * groups) + group));
                        TLanes.Unzip(pair, pair.At(1), out TLanes toLow, out TLanes toHigh);
                        for (nint oldest = 0; oldest < radix; oldest++)
                        {
                            nint branch = position + (oldest * radix) + newest, state = (oldest * groups) + group;
                            TLanes low = firstRow.At(branch) + toLow, high = firstRow.At(branch + half) + toHigh;
                            TLanes both = TSemiring.Combine(low, high);
                            before.At(state) = newest == 0 ? both : TSemiring.Combine(before.At(state), both);
                            if (TBranches.IsSet)
                            {
                                TLanes from = firstAlpha.At((step * vectors) + state);
                                firstPosterior.At(branch) = from + low;
                                firstPosterior.At(branch + half) = from + high;
                            }
                        }
                    }
                }

                ref TLanes done = ref before;
                before = ref after;
                after = ref done;
                if (step % StepsBetweenRenormalisations == 0)
                {
                    Renormalise(ref after, vectors);
                }
            }

            ref TLanes result = ref LaneMemory.First<TLanes>(beta);
            for (nint i = 0; i < vectors; i++)
            {
                result.At(i) = after.At(i);
            }
        }
    }
}
