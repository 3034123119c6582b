using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// The recursions of a binary trellis whose states fill just two vectors, which then stay in registers.
/// Through memory, each step would spend most of its time waiting for the store of the one before.
/// </summary>
internal sealed class RegisterRecursions<TLanes, TSemiring>(Trellis trellis) : Recursions(trellis)
    where TLanes : unmanaged, ILanes<TLanes>
    where TSemiring : struct, ISemiring
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double RunForward(ReadOnlySpan<float> rows, Span<float> alphas, int steps, int later)
    {
        ref TLanes row = ref LaneMemory.First<TLanes>(rows);
        ref TLanes alpha = ref LaneMemory.First<TLanes>(alphas);
        TLanes low = alpha, high = alpha.At(1);
        double removed = 0;
        for (int left = later + steps - 1; left >= later; left--, row = ref row.At(4))
        {
            BinaryButterflies<TLanes, TSemiring>.ForwardOne(low, high, ref row, out low, out high);
            if ((left & (StepsBetweenRenormalisations - 1)) == 0)
            {
                removed += Renormalise(ref low, ref high);
            }

            alpha = ref alpha.At(2);
            alpha = low;
            alpha.At(1) = high;
        }

        return removed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Renormalise(ref TLanes low, ref TLanes high)
    {
        float largest = TLanes.Max(low, high).Largest;
        low -= TLanes.Broadcast(largest);
        high -= TLanes.Broadcast(largest);
        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RunBackward<TBranches>(
        ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors)
    {
        ref TLanes result = ref LaneMemory.First<TLanes>(beta);
        TLanes low = result, high = result.At(1);
        for (nint step = steps - 1; step >= 0; step--)
        {
            ref TLanes alpha = ref LaneMemory.First<TLanes>(alphas).At(2 * step);
            ref TLanes sums = ref LaneMemory.First<TLanes>(posteriors);
            if (!TBranches.IsSet && !posteriors.IsEmpty)
            {
                sums = ref sums.At(2 * step);
                sums = alpha.At(2) + low;
                sums.At(1) = alpha.At(3) + high;
            }

            BinaryButterflies<TLanes, TSemiring>.BackwardOne<TBranches>(
                low, high, ref LaneMemory.First<TLanes>(rows)
                    .At(4 * step), ref alpha, ref alpha.At(1), ref sums.At(TBranches.IsSet ? 4 * step : 0), out low, out high);
            if ((step & (StepsBetweenRenormalisations - 1)) == 0)
            {
                Renormalise(ref low, ref high);
            }
        }

        result = low;
        result.At(1) = high;
    }
}
