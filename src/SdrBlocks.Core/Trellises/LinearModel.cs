using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// Branch metrics that are linear in a few numbers a step: a constant, plus a weight for each observed real value,
/// plus ±½ for each label's prior LLR. Without its |y|² the Euclidean metric has this form, and so has that of a code.
/// </summary>
internal abstract class LinearModel
{
    private readonly int _branches;
    private readonly int _labels;
    private readonly int _observations;
    private readonly AlignedBuffer _weights;

    private LinearModel(Trellis trellis, int observations, int[] labels)
    {
        (_branches, _observations, _labels) = (trellis.Branches, observations, labels.Length);
        _weights = new((1 + LaneMemory.RoundUp(observations + labels.Length, 3)) * _branches);
        for (int label = 0; label < labels.Length; label++)
        {
            Span<float> weights = Weights(observations + label);
            for (int position = 0; position < weights.Length; position++)
            {
                weights[position] = 0.5f - Trellis.Label(trellis.BranchAt[position], labels[label]);
            }
        }
    }

    /// <summary>Each branch's constant, in row order.</summary>
    public Span<float> Constants => _weights.Span[.._branches];

    public static LinearModel Create(Trellis trellis, int observations, int[] labels) =>
        new Factory(trellis, observations, labels)
            .For(trellis.Branches >= 2 * trellis.WidestLanes ? trellis.WidestLanes : trellis.Lanes, Semiring.MaxLog);

    /// <summary>Each branch's weight of one observation, in row order.</summary>
    public Span<float> Weights(int observation) => _weights.Span.Slice((1 + observation) * _branches, _branches);

    /// <summary>Fills whole rows. Both inputs are finite, and listed step by step.</summary>
    public abstract void Fill(ReadOnlySpan<float> observations, ReadOnlySpan<float> priors, Span<float> rows);

    private sealed class Factory(Trellis trellis, int observations, int[] labels) : ISpecializable<LinearModel>
    {
        public LinearModel Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => new Loops<TLanes>(trellis, observations, labels);
    }

    /// <summary>One input of every step.</summary>
    private readonly ref struct Column(ReadOnlySpan<float> values, int stride)
    {
        public ReadOnlySpan<float> Values { get; } = values;

        public nint StrideBytes { get; } = stride * sizeof(float);
    }

    private sealed class Loops<TLanes>(Trellis trellis, int observations, int[] labels) : LinearModel(trellis, observations, labels)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        /// <summary>Rows are written column by column, so a batch of them has to stay in the cache.</summary>
        private readonly int _batchSteps = Math.Max(4, 4096 / trellis.Branches);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Fill(ReadOnlySpan<float> observations, ReadOnlySpan<float> priors, Span<float> rows)
        {
            for (int start = 0, steps = rows.Length / _branches; start < steps; start += _batchSteps)
            {
                int count = Math.Min(_batchSteps, steps - start);
                ReadOnlySpan<float> observed = observations.Slice(start * _observations, count * _observations);
                ReadOnlySpan<float> expected = priors.Slice(start * _labels, count * _labels);
                Span<float> batch = rows.Slice(start * _branches, count * _branches);

                // Three inputs at a time are all of them for BPSK, and for a code of rate 1/2.
                Add<Yes>(0, Input(0, observed, expected), Input(1, observed, expected), Input(2, observed, expected), batch);
                for (int first = 3; first < _observations + _labels; first += 3)
                {
                    Add<No>(
                        first,
                        Input(first, observed, expected),
                        Input(first + 1, observed, expected),
                        Input(first + 2, observed, expected),
                        batch);
                }
            }
        }

        /// <summary>An input past the last has no weight, so any other can stand in for it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Column Input(int index, ReadOnlySpan<float> observations, ReadOnlySpan<float> priors) =>
            index < _observations
                ? new(observations[index..], _observations)
                : new(priors[Math.Min(index - _observations, _labels - 1)..], _labels);

        /// <summary>Two vectors of branches at a time: their weights stay in registers, and they fill a cache line.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Add<TFirst>(int firstInput, Column first, Column second, Column third, Span<float> rows)
            where TFirst : struct, IFlag
        {
            (nint rowBytes, nint allBytes) = (_branches * sizeof(float), rows.Length * sizeof(float));
            (nint strideX, nint strideY, nint strideZ) = (first.StrideBytes, second.StrideBytes, third.StrideBytes);
            ref TLanes constants = ref LaneMemory.First<TLanes>(_weights.Span);
            for (nint at = 0; at < rowBytes; at += 2 * Unsafe.SizeOf<TLanes>())
            {
                ref TLanes weights = ref constants.Plus(at + ((1 + firstInput) * rowBytes));
                TLanes lowConstant = constants.Plus(at), highConstant = constants.Plus(at).At(1);
                TLanes lowX = weights, lowY = weights.Plus(rowBytes), lowZ = weights.Plus(2 * rowBytes);
                TLanes highX = weights.At(1), highY = weights.Plus(rowBytes).At(1), highZ = weights.Plus(2 * rowBytes).At(1);
                ref float nextX = ref LaneMemory.First<float>(first.Values), nextY = ref LaneMemory.First<float>(second.Values);
                ref float nextZ = ref LaneMemory.First<float>(third.Values);
                ref TLanes firstRow = ref LaneMemory.First<TLanes>(rows);
                nint toX = 0, toY = 0, toZ = 0;
                for (nint row = at; row < allBytes; row += rowBytes, toX += strideX, toY += strideY, toZ += strideZ)
                {
                    TLanes x =
                        TLanes.Broadcast(nextX.Plus(toX)), y = TLanes.Broadcast(nextY.Plus(toY)), z = TLanes.Broadcast(nextZ.Plus(toZ));
                    ref TLanes pair = ref firstRow.Plus(row);
                    TLanes low = TFirst.IsSet ? lowConstant : pair, high = TFirst.IsSet ? highConstant : pair.At(1);
                    pair = TLanes.MultiplyAdd(z, lowZ, TLanes.MultiplyAdd(y, lowY, TLanes.MultiplyAdd(x, lowX, low)));
                    pair.At(1) = TLanes.MultiplyAdd(z, highZ, TLanes.MultiplyAdd(y, highY, TLanes.MultiplyAdd(x, highX, high)));
                }
            }
        }
    }
}
