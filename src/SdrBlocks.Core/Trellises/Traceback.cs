using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// The Viterbi readout. The recursion stores no decisions: the traceback repeats the comparison for the one state
/// that it visits in each step, which is cheaper than packing a decision for every state.
/// </summary>
internal sealed class Traceback(Trellis trellis, int[] labels, int window, int lag)
    : WindowedSearch(trellis, labels, Semiring.MaxLog, window, lag)
{
    public override bool IsSoft => false;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ReadOut(
        ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, int steps, int? endState, int count, Span<float> output)
    {
        (int states, int branches, int symbolBits) = (Trellis.States, Trellis.Branches, Trellis.SymbolBits);
        (int[] positions, int[] labels) = (Trellis.PositionOf, Labels);
        int state = endState ?? TensorPrimitives.IndexOfMax(alphas.Slice(steps * states, states));
        for (int step = steps - 1; step >= 0; step--)
        {
            ReadOnlySpan<float> row = rows.Slice(step * branches, branches), alpha = alphas.Slice(step * states, states);
            int survivor = state;
            float best = alpha[state >> symbolBits] + row[positions[state]];
            for (int branch = state + states; branch < branches; branch += states)
            {
                // Without a jump: which branch wins is as good as random.
                float metric = alpha[branch >> symbolBits] + row[positions[branch]];
                survivor ^= (survivor ^ branch) & -(metric > best ? 1 : 0);
                best = float.MaxNative(best, metric);
            }

            for (int label = 0; step < count && label < labels.Length; label++)
            {
                output[(step * labels.Length) + label] = 1 - (2 * Trellis.Label(survivor, labels[label]));
            }

            state = survivor >> symbolBits;
        }
    }
}
