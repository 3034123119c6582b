using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// Branch metrics that are linear in a few numbers a step: a constant, plus a weight for each observed real value,
/// plus ±½ for each label's prior LLR. Without its |y|² the Euclidean metric has this form, and so has that of a code.
/// </summary>
internal abstract class LinearModel
{
    /// <summary>Inputs are taken four at a time, which is all of them for BPSK, QPSK and codes down to rate 1/3.</summary>
    private const int Group = 4;

    private const int BatchSteps = 64;

    private readonly int _branches;
    private readonly int _observations;
    private readonly int _labels;
    private readonly int _stride;
    private readonly AlignedBuffer _weights;
    private readonly float[] _inputs;

    private LinearModel(Trellis trellis, int observations, int[] labels)
    {
        (_branches, _observations, _labels) = (trellis.Branches, observations, labels.Length);
        _stride = LaneMemory.RoundUp(observations + labels.Length, Group);
        _weights = new((1 + _stride) * _branches);
        _inputs = new float[BatchSteps * _stride];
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
        new Factory(trellis, observations, labels).For(trellis.Branches >= trellis.WidestLanes ? trellis.WidestLanes : trellis.Lanes, Semiring.MaxLog);

    /// <summary>Each branch's weight of one observation, in row order.</summary>
    public Span<float> Weights(int observation) => _weights.Span.Slice((1 + observation) * _branches, _branches);

    /// <summary>Fills whole rows. Both inputs are finite, and listed step by step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<float> observations, ReadOnlySpan<float> priors, Span<float> rows)
    {
        for (int start = 0, steps = rows.Length / _branches; start < steps; start += BatchSteps)
        {
            int count = Math.Min(BatchSteps, steps - start);
            Gather(observations.Slice(start * _observations, count * _observations), _observations, _inputs);
            Gather(priors.Slice(start * _labels, count * _labels), _labels, _inputs.AsSpan(_observations));
            FillBatch(count, rows.Slice(start * _branches, count * _branches));
        }
    }

    protected abstract void FillBatch(int steps, Span<float> rows);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Gather(ReadOnlySpan<float> values, int perStep, Span<float> inputs)
    {
        for (int column = 0, stride = _stride; column < perStep; column++)
        {
            for (int from = column, to = column; from < values.Length; from += perStep, to += stride)
            {
                inputs[to] = values[from];
            }
        }
    }

    private sealed class Factory(Trellis trellis, int observations, int[] labels) : ISpecializable<LinearModel>
    {
        public LinearModel Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => new Loops<TLanes>(trellis, observations, labels);
    }

    private sealed class Loops<TLanes>(Trellis trellis, int observations, int[] labels) : LinearModel(trellis, observations, labels)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void FillBatch(int steps, Span<float> rows)
        {
            nint vectors = _branches / TLanes.Count, stride = _stride;
            ref TLanes constants = ref LaneMemory.First<TLanes>(_weights.Span);
            for (nint first = 0; first < stride; first += Group)
            {
                ref TLanes weights0 = ref constants.At((1 + first) * vectors), weights1 = ref weights0.At(vectors);
                ref TLanes weights2 = ref weights1.At(vectors), weights3 = ref weights2.At(vectors);
                ref TLanes row = ref LaneMemory.First<TLanes>(rows);
                ref float input = ref _inputs[first];
                for (int step = 0; step < steps; step++, row = ref row.At(vectors), input = ref input.At(stride))
                {
                    TLanes x0 = TLanes.Broadcast(input), x1 = TLanes.Broadcast(input.At(1));
                    TLanes x2 = TLanes.Broadcast(input.At(2)), x3 = TLanes.Broadcast(input.At(3));
                    ref TLanes start = ref first == 0 ? ref constants : ref row;
                    for (nint i = 0; i < vectors; i++)
                    {
                        TLanes sum = TLanes.MultiplyAdd(x1, weights1.At(i), TLanes.MultiplyAdd(x0, weights0.At(i), start.At(i)));
                        row.At(i) = TLanes.MultiplyAdd(x3, weights3.At(i), TLanes.MultiplyAdd(x2, weights2.At(i), sum));
                    }
                }
            }
        }
    }
}
