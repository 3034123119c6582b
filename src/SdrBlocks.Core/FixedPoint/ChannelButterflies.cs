using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// A binary trellis whose branch metric is a constant, plus a term of the newest symbol, which is its class. That is all that a linear
/// channel needs once each symbol has gathered its terms from the samples that it reaches (Ungerboeck 1974). A state holds its newest
/// symbol, so the posteriors are those of the states after the row.
/// </summary>
internal readonly struct BinaryChannelButterflies(int states, BranchConstants constants) : IDecidingButterflies
{
    public const int RowsBetweenLifts = 4;

    private readonly nint _half = states / 2 * Shorts.Bytes;

    public int States => states;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Forward(int row, ref Shorts table, ref Shorts alpha, ref Shorts next) =>
        Forward<No>(row, ref table, ref alpha, ref next, ref Unsafe.NullRef<uint>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Decide(int row, ref Shorts table, ref Shorts alpha, ref Shorts next, ref uint decisions) =>
        Forward<Yes>(row, ref table, ref alpha, ref next, ref decisions);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Backward<TPosteriors>(int row, ref Shorts table, ref Shorts after, ref Shorts before, ref Shorts alpha)
        where TPosteriors : struct, IFlag
    {
        ref Shorts branches = ref constants.Of(row), twins = ref before.Plus(_half), known =
            ref alpha.Plus(TPosteriors.IsSet ? 2 * _half : 0);
        Shorts lift = (row & (RowsBetweenLifts - 1)) == 0 ? WindowMetrics.Lift(ref after, 2 * _half) : default;
        Shorts zero = table + lift, one = table.At(1) + lift, bestZero = Shorts.Least, bestOne = bestZero;
        nint at = 0;
        do
        {
            Shorts toZero = after.Plus(2 * at), toOne = after.Plus((2 * at) + Shorts.Bytes);
            if (TPosteriors.IsSet)
            {
                bestZero = Shorts.Max(bestZero, toZero + known.Plus(2 * at));
                bestOne = Shorts.Max(bestOne, toOne + known.Plus((2 * at) + Shorts.Bytes));
            }

            toZero += zero;
            toOne += one;
            before.Plus(at) = Shorts.Max(toZero + branches.Plus(4 * at), toOne + branches.Plus((4 * at) + Shorts.Bytes));
            twins.Plus(at) =
                Shorts.Max(toZero + branches.Plus((4 * at) + (2 * Shorts.Bytes)), toOne + branches.Plus((4 * at) + (3 * Shorts.Bytes)));
        }
        while ((at += Shorts.Bytes) < _half);

        if (TPosteriors.IsSet)
        {
            table = bestZero;
            table.At(1) = bestOne;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Forward<TDecisions>(int row, ref Shorts table, ref Shorts alpha, ref Shorts next, ref uint decisions)
        where TDecisions : struct, IFlag
    {
        ref Shorts branches = ref constants.Of(row), twins = ref alpha.Plus(_half);
        Shorts lift = (row & (RowsBetweenLifts - 1)) == 0 ? WindowMetrics.Lift(ref alpha, 2 * _half) : default;
        Shorts zero = table + lift, one = table.At(1) + lift;
        nint at = 0;
        do
        {
            Shorts fromZero = alpha.Plus(at), fromOne = twins.Plus(at);
            Shorts a = fromZero + branches.Plus(4 * at), b = fromOne + branches.Plus((4 * at) + (2 * Shorts.Bytes));
            Shorts c = fromZero + branches.Plus((4 * at) + Shorts.Bytes), d = fromOne + branches.Plus((4 * at) + (3 * Shorts.Bytes));
            next.Plus(2 * at) = Shorts.Max(a, b) + zero;
            next.Plus((2 * at) + Shorts.Bytes) = Shorts.Max(c, d) + one;
            if (TDecisions.IsSet)
            {
                decisions.Plus(at >> 3) = Shorts.Exceed(b, a, d, c);
            }
        }
        while ((at += Shorts.Bytes) < _half);
    }
}

/// <summary>As <see cref="BinaryChannelButterflies"/>, for two or more bits a symbol, four symbols at a time.</summary>
internal readonly struct ChannelButterflies(int radix, int states, BranchConstants constants) : IWindowButterflies
{
    private const int Four = 4 * Shorts.Bytes;

    private readonly nint _fan = radix * Shorts.Bytes, _part = states / radix * Shorts.Bytes, _all = states * Shorts.Bytes;

    public int States => states;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Forward(int row, ref Shorts table, ref Shorts alpha, ref Shorts next)
    {
        ref Shorts branches = ref constants.Of(row);
        (nint fan, nint part, nint all) = (_fan, _part, _all);
        Shorts lift = row % BinaryChannelButterflies.RowsBetweenLifts == 0 ? WindowMetrics.Lift(ref alpha, all) : default;
        for (nint newest = 0; newest < fan; newest += Four)
        {
            ref Shorts terms = ref table.Plus(newest);
            Shorts termA = terms + lift, termB = terms.At(1) + lift, termC = terms.At(2) + lift, termD = terms.At(3) + lift;
            for (nint middle = 0, to = newest; middle < part; middle += Shorts.Bytes, to += fan)
            {
                Shorts from = alpha.Plus(middle);
                Shorts a = from + branches, b = from + branches.At(1), c = from + branches.At(2), d = from + branches.At(3);
                nint oldest = middle + part;
                do
                {
                    branches = ref branches.At(4);
                    from = alpha.Plus(oldest);
                    a = Shorts.Max(a, from + branches);
                    b = Shorts.Max(b, from + branches.At(1));
                    c = Shorts.Max(c, from + branches.At(2));
                    d = Shorts.Max(d, from + branches.At(3));
                }
                while ((oldest += part) < all);

                branches = ref branches.At(4);
                next.Plus(to) = a + termA;
                next.Plus(to + Shorts.Bytes) = b + termB;
                next.Plus(to + (2 * Shorts.Bytes)) = c + termC;
                next.Plus(to + (3 * Shorts.Bytes)) = d + termD;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Backward<TPosteriors>(int row, ref Shorts table, ref Shorts after, ref Shorts before, ref Shorts alpha)
        where TPosteriors : struct, IFlag
    {
        ref Shorts branches = ref constants.Of(row);
        (nint fan, nint part, nint all) = (_fan, _part, _all);
        Shorts lift = row % BinaryChannelButterflies.RowsBetweenLifts == 0 ? WindowMetrics.Lift(ref after, all) : default;
        for (nint newest = 0; newest < fan; newest += Four)
        {
            ref Shorts terms = ref table.Plus(newest);
            Shorts termA = terms + lift, termB = terms.At(1) + lift, termC = terms.At(2) + lift, termD = terms.At(3) + lift;
            Shorts bestA = Shorts.Least, bestB = bestA, bestC = bestA, bestD = bestA;
            for (nint middle = 0, to = newest; middle < part; middle += Shorts.Bytes, to += fan)
            {
                ref Shorts beta = ref after.Plus(to);
                Shorts a = beta, b = beta.At(1), c = beta.At(2), d = beta.At(3);
                if (TPosteriors.IsSet)
                {
                    ref Shorts known = ref alpha.Plus(all + to);
                    bestA = Shorts.Max(bestA, a + known);
                    bestB = Shorts.Max(bestB, b + known.At(1));
                    bestC = Shorts.Max(bestC, c + known.At(2));
                    bestD = Shorts.Max(bestD, d + known.At(3));
                }

                (a, b, c, d) = (a + termA, b + termB, c + termC, d + termD);
                for (nint oldest = middle; oldest < all; oldest += part, branches = ref branches.At(4))
                {
                    Shorts best =
                        Shorts.Max(Shorts.Max(a + branches, b + branches.At(1)), Shorts.Max(c + branches.At(2), d + branches.At(3)));
                    before.Plus(oldest) = newest == 0 ? best : Shorts.Max(best, before.Plus(oldest));
                }
            }

            if (TPosteriors.IsSet)
            {
                (terms, terms.At(1), terms.At(2), terms.At(3)) = (bestA, bestB, bestC, bestD);
            }
        }
    }
}
