using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>The recursions for any number of states, with their metrics in memory.</summary>
internal sealed class MemoryRecursions<TLanes, TButterflies>(Trellis trellis) : Recursions(trellis)
    where TLanes : unmanaged, ILanes<TLanes>
    where TButterflies : struct, IButterflies<TLanes>
{
    private readonly AlignedBuffer _scratch = new(2 * trellis.States);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double RunForward(ReadOnlySpan<float> rows, Span<float> alphas, int steps, int later)
    {
        (nint stateBytes, int symbolBits) = (Trellis.States * sizeof(float), Trellis.SymbolBits);
        ref TLanes row = ref LaneMemory.First<TLanes>(rows);
        ref TLanes alpha = ref LaneMemory.First<TLanes>(alphas);
        ref TLanes scratch = ref LaneMemory.First<TLanes>(_scratch.Span);
        double removed = 0;
        for (int left = later + steps - 1; left >= later; left--)
        {
            TButterflies.Forward(ref alpha, ref row, ref alpha.Plus(stateBytes), ref scratch, stateBytes, symbolBits);
            alpha = ref alpha.Plus(stateBytes);
            row = ref row.Plus(stateBytes << symbolBits);
            if (left % StepsBetweenRenormalisations == 0)
            {
                removed += Renormalise(ref alpha, stateBytes);
            }
        }

        return removed;
    }

    /// <summary>Subtracts the best metric. A fixed state's would not do: a prior can make any state impossible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Renormalise(ref TLanes metrics, nint bytes)
    {
        TLanes best = metrics;
        for (nint at = Unsafe.SizeOf<TLanes>(); at < bytes; at += Unsafe.SizeOf<TLanes>())
        {
            best = TLanes.Max(best, metrics.Plus(at));
        }

        float largest = best.Largest;
        best = TLanes.Broadcast(largest);
        for (nint at = 0; at < bytes; at += Unsafe.SizeOf<TLanes>())
        {
            metrics.Plus(at) -= best;
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RunBackward<TBranches>(
        ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, Span<float> beta, int steps, Span<float> posteriors)
    {
        (nint stateBytes, int symbolBits) = (Trellis.States * sizeof(float), Trellis.SymbolBits);
        ref TLanes firstRow = ref LaneMemory.First<TLanes>(rows);
        ref TLanes firstAlpha = ref LaneMemory.First<TLanes>(alphas);
        ref TLanes firstPosterior = ref LaneMemory.First<TLanes>(posteriors);
        ref TLanes result = ref LaneMemory.First<TLanes>(beta);
        ref TLanes after = ref result;
        ref TLanes before = ref LaneMemory.First<TLanes>(_scratch.Span);
        ref TLanes scratch = ref before.Plus(stateBytes);
        for (nint step = steps - 1; step >= 0; step--)
        {
            nint states = step * stateBytes, branches = states << symbolBits;
            if (!TBranches.IsSet && !posteriors.IsEmpty)
            {
                ref TLanes alpha = ref firstAlpha.Plus(states + stateBytes), posterior = ref firstPosterior.Plus(states);
                for (nint at = 0; at < stateBytes; at += Unsafe.SizeOf<TLanes>())
                {
                    posterior.Plus(at) = alpha.Plus(at) + after.Plus(at);
                }
            }

            TButterflies.Backward<TBranches>(
                ref after,
                ref firstRow.Plus(branches),
                ref before,
                ref scratch,
                ref firstAlpha.Plus(states),
                ref TBranches.IsSet ? ref firstPosterior.Plus(branches) : ref scratch,
                stateBytes,
                symbolBits);
            ref TLanes done = ref before;
            before = ref after;
            after = ref done;
            if ((step & (StepsBetweenRenormalisations - 1)) == 0)
            {
                Renormalise(ref after, stateBytes);
            }
        }

        for (nint at = 0; at < stateBytes; at += Unsafe.SizeOf<TLanes>())
        {
            result.Plus(at) = after.Plus(at);
        }
    }
}
