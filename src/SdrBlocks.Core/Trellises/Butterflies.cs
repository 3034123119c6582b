using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// One step of a recursion. The states that share their oldest symbol lie together, so a butterfly loads whole vectors,
/// and interleaving its results puts the newest symbol in the lowest digit: no gather or variable shuffle is needed.
/// </summary>
internal interface IButterflies<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    static abstract void Forward(ref TLanes alpha, ref TLanes row, ref TLanes next, ref TLanes scratch, nint stateBytes, int symbolBits);

    /// <summary>
    /// May overwrite <paramref name="after"/>. With <typeparamref name="TPosteriors"/> set, it also writes α + γ + β of each branch.
    /// </summary>
    static abstract void Backward<TPosteriors>(
        ref TLanes after, ref TLanes row, ref TLanes before, ref TLanes scratch, ref TLanes alpha, ref TLanes posteriors, nint stateBytes,
        int symbolBits)
        where TPosteriors : struct, IFlag;
}

/// <summary>For one bit a symbol. The general form's loops over symbols would cost as much as the arithmetic here.</summary>
internal readonly struct BinaryButterflies<TLanes, TSemiring> : IButterflies<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
    where TSemiring : struct, ISemiring
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Forward(ref TLanes alpha, ref TLanes row, ref TLanes next, ref TLanes scratch, nint stateBytes, int symbolBits)
    {
        for (nint at = 0, half = stateBytes >> 1; at < half; at += Unsafe.SizeOf<TLanes>())
        {
            ref TLanes pair = ref next.Plus(2 * at);
            ForwardOne(alpha.Plus(at), alpha.Plus(at + half), ref row.Plus(4 * at), out pair, out pair.At(1));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Backward<TPosteriors>(
        ref TLanes after, ref TLanes row, ref TLanes before, ref TLanes scratch, ref TLanes alpha, ref TLanes posteriors, nint stateBytes,
        int symbolBits)
        where TPosteriors : struct, IFlag
    {
        for (nint at = 0, half = stateBytes >> 1; at < half; at += Unsafe.SizeOf<TLanes>())
        {
            ref TLanes pair = ref after.Plus(2 * at);
            BackwardOne<TPosteriors>(
                pair,
                pair.At(1),
                ref row.Plus(4 * at),
                ref alpha.Plus(at),
                ref alpha.Plus(at + half),
                ref TPosteriors.IsSet ? ref posteriors.Plus(4 * at) : ref posteriors,
                out before.Plus(at),
                out before.Plus(at + half));
        }
    }

    /// <summary>From a vector of states whose oldest bit is 0, and its twin with 1, to two neighbouring vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void ForwardOne(TLanes fromZero, TLanes fromOne, ref TLanes branches, out TLanes first, out TLanes second)
    {
        TLanes toZero = TSemiring.Combine(fromZero + branches, fromOne + branches.At(2));
        TLanes toOne = TSemiring.Combine(fromZero + branches.At(1), fromOne + branches.At(3));
        TLanes.Zip(toZero, toOne, out first, out second);
    }

    /// <summary>The same way back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void BackwardOne<TPosteriors>(
        TLanes first, TLanes second, ref TLanes branches, ref TLanes alphaZero, ref TLanes alphaOne, ref TLanes posteriors,
        out TLanes fromZero, out TLanes fromOne)
        where TPosteriors : struct, IFlag
    {
        TLanes.Unzip(first, second, out TLanes toZero, out TLanes toOne);
        TLanes zeroToZero = toZero + branches, zeroToOne = toOne + branches.At(1);
        TLanes oneToZero = toZero + branches.At(2), oneToOne = toOne + branches.At(3);
        fromZero = TSemiring.Combine(zeroToZero, zeroToOne);
        fromOne = TSemiring.Combine(oneToZero, oneToOne);
        if (TPosteriors.IsSet)
        {
            TLanes zero = alphaZero, one = alphaOne;
            posteriors = zero + zeroToZero;
            posteriors.At(1) = zero + zeroToOne;
            posteriors.At(2) = one + oneToZero;
            posteriors.At(3) = one + oneToOne;
        }
    }
}

/// <summary>
/// For two or more bits a symbol, four symbols at a time. Its results are ordered by newest symbol first,
/// and each perfect shuffle of the whole array moves one bit of that symbol to the low end.
/// </summary>
internal readonly struct Butterflies<TLanes, TSemiring> : IButterflies<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
    where TSemiring : struct, ISemiring
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Forward(ref TLanes alpha, ref TLanes row, ref TLanes next, ref TLanes scratch, nint stateBytes, int symbolBits)
    {
        nint vector = Unsafe.SizeOf<TLanes>(), part = stateBytes >> symbolBits, fan = vector << symbolBits;

        // The buffers alternate so that the last shuffle lands in `next`.
        ref TLanes target = ref (symbolBits & 1) == 0 ? ref next : ref scratch;
        for (nint group = 0; group < part; group += vector, row = ref row.Plus(fan << symbolBits))
        {
            for (nint newest = 0, to = group; newest < fan; newest += 4 * vector, to += 4 * part)
            {
                ref TLanes branches = ref row.Plus(newest);
                TLanes from = alpha.Plus(group);
                TLanes sum0 = from + branches, sum1 = from + branches.At(1), sum2 = from + branches.At(2), sum3 = from + branches.At(3);
                for (nint oldest = group + part; oldest < stateBytes; oldest += part)
                {
                    branches = ref branches.Plus(fan);
                    from = alpha.Plus(oldest);
                    sum0 = TSemiring.Combine(sum0, from + branches);
                    sum1 = TSemiring.Combine(sum1, from + branches.At(1));
                    sum2 = TSemiring.Combine(sum2, from + branches.At(2));
                    sum3 = TSemiring.Combine(sum3, from + branches.At(3));
                }

                ref TLanes first = ref target.Plus(to), third = ref first.Plus(2 * part);
                first = sum0;
                first.Plus(part) = sum1;
                third = sum2;
                third.Plus(part) = sum3;
            }
        }

        for (int round = symbolBits - 1; round >= 0; round--)
        {
            ref TLanes source = ref target;
            target = ref (round & 1) == 0 ? ref next : ref scratch;
            for (nint at = 0, half = stateBytes >> 1; at < half; at += vector)
            {
                ref TLanes pair = ref target.Plus(2 * at);
                TLanes.Zip(source.Plus(at), source.Plus(at + half), out pair, out pair.At(1));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Backward<TPosteriors>(
        ref TLanes after, ref TLanes row, ref TLanes before, ref TLanes scratch, ref TLanes alpha, ref TLanes posteriors, nint stateBytes,
        int symbolBits)
        where TPosteriors : struct, IFlag
    {
        nint vector = Unsafe.SizeOf<TLanes>(), part = stateBytes >> symbolBits, fan = vector << symbolBits;
        for (int round = 0; round < symbolBits; round++)
        {
            for (nint at = 0, half = stateBytes >> 1; at < half; at += vector)
            {
                ref TLanes pair = ref after.Plus(2 * at);
                TLanes.Unzip(pair, pair.At(1), out scratch.Plus(at), out scratch.Plus(at + half));
            }

            ref TLanes unshuffled = ref scratch;
            scratch = ref after;
            after = ref unshuffled;
        }

        for (nint group = 0, firstBranch = 0; group < part; group += vector, firstBranch += fan << symbolBits)
        {
            for (nint newest = 0, to = group; newest < fan; newest += 4 * vector, to += 4 * part)
            {
                ref TLanes first = ref after.Plus(to), third = ref first.Plus(2 * part);
                TLanes to0 = first, to1 = first.Plus(part), to2 = third, to3 = third.Plus(part);
                for (nint oldest = group, branch = firstBranch + newest; oldest < stateBytes; oldest += part, branch += fan)
                {
                    ref TLanes branches = ref row.Plus(branch);
                    TLanes sum0 = to0 + branches, sum1 = to1 + branches.At(1), sum2 = to2 + branches.At(2), sum3 = to3 + branches.At(3);
                    TLanes all = TSemiring.Combine(TSemiring.Combine(sum0, sum1), TSemiring.Combine(sum2, sum3));
                    before.Plus(oldest) = newest == 0 ? all : TSemiring.Combine(before.Plus(oldest), all);
                    if (TPosteriors.IsSet)
                    {
                        ref TLanes sums = ref posteriors.Plus(branch);
                        TLanes from = alpha.Plus(oldest);
                        sums = from + sum0;
                        sums.At(1) = from + sum1;
                        sums.At(2) = from + sum2;
                        sums.At(3) = from + sum3;
                    }
                }
            }
        }
    }
}
