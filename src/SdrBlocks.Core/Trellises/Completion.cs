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
        private readonly int _vectors;
        private readonly (int[] Zeros, int[] Ones)[] _vectorsByLabel;
        private readonly AlignedBuffer _flippedLanes;
        private readonly AlignedBuffer _partials;

        public Loops(int[] order, int[] labels)
        {
            _vectors = order.Length / TLanes.Count;
            _vectorsByLabel = new (int[], int[])[labels.Length];
            _flippedLanes = new(labels.Length * TLanes.Count);
            _partials = new(BatchSteps * labels.Length * 2 * TLanes.Count);
            for (int label = 0; label < labels.Length; label++)
            {
                int mask = labels[label];
                int[] Labelled(int bit) => [.. Enumerable.Range(0, _vectors).Where(i => Trellis.Label(order[i * TLanes.Count], mask) == bit)];
                _vectorsByLabel[label] = (Labelled(0), Labelled(1));
                for (int lane = 0; lane < TLanes.Count; lane++)
                {
                    _flippedLanes.Span[(label * TLanes.Count) + lane] = BitConverter.Int32BitsToSingle(-Trellis.Label(order[lane], mask));
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Complete(ReadOnlySpan<float> posteriors, int steps, Span<float> llrs)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(steps, BatchSteps);
            nint labels = _vectorsByLabel.Length, vectors = _vectors;
            ref TLanes first = ref LaneMemory.First<TLanes>(posteriors[..(steps * _vectors * TLanes.Count)]);
            ref TLanes partials = ref LaneMemory.First<TLanes>(_partials.Span);
            for (nint label = 0; label < labels; label++)
            {
                (int[] zeros, int[] ones) = _vectorsByLabel[label];
                TLanes flipped = LaneMemory.First<TLanes>(_flippedLanes.Span).At(label);
                for (nint step = 0; step < steps; step++)
                {
                    ref TLanes row = ref first.At(step * vectors);
                    TLanes zero = row.At(zeros[0]), one = TLanes.Broadcast(Metric.Impossible);
                    if (ones.Length == 0)
                    {
                        for (int i = 1; i < zeros.Length; i++)
                        {
                            zero = TSemiring.Combine(zero, row.At(zeros[i]));
                        }
                    }
                    else
                    {
                        // A parity that differs between vectors splits them in half.
                        one = row.At(ones[0]);
                        for (int i = 1; i < zeros.Length; i++)
                        {
                            zero = TSemiring.Combine(zero, row.At(zeros[i]));
                            one = TSemiring.Combine(one, row.At(ones[i]));
                        }
                    }

                    ref TLanes pair = ref partials.At(2 * ((step * labels) + label));
                    pair = TLanes.Select(flipped, one, zero);
                    pair.At(1) = TLanes.Select(flipped, zero, one);
                }
            }

            // Folding neighbours reduces many vectors at once, for far less than a reduction across the lanes of each.
            nint count = BatchSteps * labels;
            for (int width = TLanes.Count; width > 1; width /= 2, count /= 2)
            {
                for (nint i = 0; i < count; i++)
                {
                    TLanes.Unzip(partials.At(2 * i), partials.At((2 * i) + 1), out TLanes even, out TLanes odd);
                    partials.At(i) = TSemiring.Combine(even, odd);
                }
            }

            for (nint i = 0; i < count; i++)
            {
                TLanes.Unzip(partials.At(2 * i), partials.At((2 * i) + 1), out TLanes zero, out TLanes one);
                partials.At(i) = zero - one;
            }

            _partials.Span[..(steps * (int)labels)].CopyTo(llrs);
        }
    }
}
