using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>Turns the posteriors of states or branches into the LLRs of their labels.</summary>
internal abstract class Completion
{
    /// <summary>The most steps in one call: few enough for their posteriors to stay in the cache.</summary>
    public const int BatchSteps = 16;

    /// <param name="trellis">Gives the vector width.</param>
    /// <param name="semiring">How posteriors are combined.</param>
    /// <param name="order">The state or branch at each position of a step's posteriors. It only permutes the position's bits.</param>
    /// <param name="labels">The labels' masks.</param>
    public static Completion Create(Trellis trellis, Semiring semiring, int[] order, int[] labels) =>
        new Factory(order, labels).For(trellis.Lanes, semiring);

    /// <summary>Takes the posteriors of a whole batch, of which the first <paramref name="steps"/> count.</summary>
    public abstract void Complete(ReadOnlySpan<float> posteriors, int steps, Span<float> llrs);

    private sealed class Factory(int[] order, int[] labels) : ISpecializable<Completion>
    {
        public Completion Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => new Loops<TLanes, TSemiring>(order, labels);
    }

    /// <summary>A label is a parity, so it is the label of its vector's first lane, flipped in the same lanes of every vector.</summary>
    private sealed class Loops<TLanes, TSemiring> : Completion
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
    {
        private readonly int _stepBytes;
        private readonly (int[] Zeros, int[] Ones)[] _offsetsByLabel;
        private readonly AlignedBuffer _flippedLanes;
        private readonly AlignedBuffer _totals;

        public Loops(int[] order, int[] labels)
        {
            _stepBytes = order.Length * sizeof(float);
            _offsetsByLabel = new (int[], int[])[labels.Length];
            _flippedLanes = new(labels.Length * TLanes.Count);
            _totals = new(2 * BatchSteps);
            for (int label = 0; label < labels.Length; label++)
            {
                int mask = labels[label];
                int[] Labelled(int bit) =>
                    [.. Enumerable.Range(0, order.Length).Where(i => i % TLanes.Count == 0 && Trellis.Label(order[i], mask) == bit).Select(
                        i => i * sizeof(float))];
                _offsetsByLabel[label] = (Labelled(0), Labelled(1));
                for (int lane = 0; lane < TLanes.Count; lane++)
                {
                    _flippedLanes.Span[(label * TLanes.Count) + lane] = BitConverter.Int32BitsToSingle(-Trellis.Label(order[lane], mask));
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Complete(ReadOnlySpan<float> posteriors, int steps, Span<float> llrs)
        {
            (int labels, nint stepBytes) = (_offsetsByLabel.Length, _stepBytes);
            ref TLanes first = ref LaneMemory.First<TLanes>(posteriors[..(BatchSteps * _stepBytes / sizeof(float))]);
            ref TLanes totals = ref LaneMemory.First<TLanes>(_totals.Span);
            ref TLanes flippedLanes = ref LaneMemory.First<TLanes>(_flippedLanes.Span);
            llrs = llrs[..(steps * labels)];
            for (int label = 0; label < labels; label++)
            {
                (int[] zeros, int[] ones) = _offsetsByLabel[label];
                TLanes flipped = flippedLanes.At(label);
                for (nint step = 0; step < BatchSteps; step += 4)
                {
                    ref TLanes rows = ref first.Plus(step * stepBytes);
                    CombineInGroups(ref rows, stepBytes, zeros, out TLanes zero0, out TLanes zero1, out TLanes zero2, out TLanes zero3);
                    CombineInGroups(ref rows, stepBytes, ones, out TLanes one0, out TLanes one1, out TLanes one2, out TLanes one3);
                    ref TLanes target = ref totals.Plus(2 * sizeof(float) * step);
                    if (TLanes.Count == 1)
                    {
                        (target, target.At(1), target.At(2), target.At(3)) = (zero0, one0, zero1, one1);
                        (target.At(4), target.At(5), target.At(6), target.At(7)) = (zero2, one2, zero3, one3);
                        continue;
                    }

                    // Folding neighbours reduces eight vectors at once, for far less than a reduction across the lanes of each.
                    TLanes early = Fold(Fold(flipped, zero0, one0), Fold(flipped, zero1, one1));
                    TLanes late = Fold(Fold(flipped, zero2, one2), Fold(flipped, zero3, one3));
                    if (TLanes.Count == 4)
                    {
                        (target, target.At(1)) = (early, late);
                    }
                    else
                    {
                        target = Fold(early, late);
                    }
                }

                ref float total = ref Unsafe.As<TLanes, float>(ref totals);
                for (int i = label; (uint)i < (uint)llrs.Length; i += labels, total = ref total.At(2))
                {
                    llrs[i] = total - total.At(1);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void CombineInGroups(
            ref TLanes rows, nint stepBytes, int[] offsets, out TLanes sum0, out TLanes sum1, out TLanes sum2, out TLanes sum3)
        {
            if (typeof(TSemiring) != typeof(LogSum))
            {
                CombineFourSteps(ref rows, stepBytes, offsets, out sum0, out sum1, out sum2, out sum3);
                return;
            }

            // Each log-sum errs a little, and one chain through thousands of branches would add that up.
            const int Group = 128;
            (sum0, sum1, sum2, sum3) = AddFourSteps(ref rows, stepBytes, offsets.AsSpan(0, Math.Min(Group, offsets.Length)));
            for (int i = Group; i < offsets.Length; i += Group)
            {
                (TLanes part0, TLanes part1, TLanes part2, TLanes part3) =
                    AddFourSteps(ref rows, stepBytes, offsets.AsSpan(i, Math.Min(Group, offsets.Length - i)));
                (sum0, sum1, sum2, sum3) = (Add(sum0, part0), Add(sum1, part1), Add(sum2, part2), Add(sum3, part3));
            }
        }

        /// <summary>The JIT inlines only a few log-sums into one method, and would then call every operation of the others.</summary>
        [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
        private static (TLanes, TLanes, TLanes, TLanes) AddFourSteps(ref TLanes rows, nint stepBytes, ReadOnlySpan<int> offsets)
        {
            CombineFourSteps(ref rows, stepBytes, offsets, out TLanes sum0, out TLanes sum1, out TLanes sum2, out TLanes sum3);
            return (sum0, sum1, sum2, sum3);
        }

        /// <inheritdoc cref="AddFourSteps"/>
        [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
        private static TLanes Add(TLanes left, TLanes right) => TSemiring.Combine(left, right);

        /// <summary>Four steps share the loop and its offsets, which would cost more than the work on one.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void CombineFourSteps(
            ref TLanes rows, nint stepBytes, ReadOnlySpan<int> offsets, out TLanes sum0, out TLanes sum1, out TLanes sum2, out TLanes sum3)
        {
            if (offsets.Length == 0)
            {
                sum0 = sum1 = sum2 = sum3 = TLanes.Broadcast(Metric.Impossible);
                return;
            }

            ref TLanes first = ref rows.Plus(offsets[0]), third = ref first.Plus(2 * stepBytes);
            sum0 = first;
            sum1 = first.Plus(stepBytes);
            sum2 = third;
            sum3 = third.Plus(stepBytes);
            for (int i = 1; i < offsets.Length; i++)
            {
                first = ref rows.Plus(offsets[i]);
                third = ref first.Plus(2 * stepBytes);
                sum0 = TSemiring.Combine(sum0, first);
                sum1 = TSemiring.Combine(sum1, first.Plus(stepBytes));
                sum2 = TSemiring.Combine(sum2, third);
                sum3 = TSemiring.Combine(sum3, third.Plus(stepBytes));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Fold(TLanes flipped, TLanes zero, TLanes one) =>
            Fold(TLanes.Select(flipped, one, zero), TLanes.Select(flipped, zero, one));

        /// <summary>Combines neighbouring lanes: those of the first vector fill the result's first half.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Fold(TLanes first, TLanes second)
        {
            TLanes.Unzip(first, second, out TLanes even, out TLanes odd);
            return typeof(TSemiring) == typeof(LogSum) ? Add(even, odd) : TSemiring.Combine(even, odd);
        }
    }
}
