using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// Max-log on a trellis whose state is one large symbol. It has no middle digits for the lanes to run across, so its rows are laid out for
/// one lane; here the lanes run across the newest symbol.
/// </summary>
internal readonly struct OneSymbolButterflies<TWide> : IButterflies<ScalarLane>
    where TWide : unmanaged, ILanes<TWide>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Forward(
        ref ScalarLane alpha, ref ScalarLane row, ref ScalarLane next, ref ScalarLane scratch, nint stateBytes, int symbolBits)
    {
        for (nint newest = 0; newest < stateBytes; newest += Unsafe.SizeOf<TWide>())
        {
            TWide best = TWide.Broadcast(alpha.Largest) + Wide(ref row, newest);
            for (nint oldest = 1; oldest < 1 << symbolBits; oldest++)
            {
                best = TWide.Max(best, TWide.Broadcast(alpha.At(oldest).Largest) + Wide(ref row, (oldest * stateBytes) + newest));
            }

            Wide(ref next, newest) = best;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Backward<TPosteriors>(
        ref ScalarLane after, ref ScalarLane row, ref ScalarLane before, ref ScalarLane scratch, ref ScalarLane alpha,
        ref ScalarLane posteriors, nint stateBytes, int symbolBits)
        where TPosteriors : struct, IFlag
    {
        for (nint oldest = 0, branch = 0; oldest < 1 << symbolBits; oldest++)
        {
            TWide best = TWide.Broadcast(float.MinValue);
            for (nint newest = 0; newest < stateBytes; newest += Unsafe.SizeOf<TWide>(), branch += Unsafe.SizeOf<TWide>())
            {
                TWide rest = Wide(ref after, newest) + Wide(ref row, branch);
                best = TWide.Max(best, rest);
                if (TPosteriors.IsSet)
                {
                    Wide(ref posteriors, branch) = TWide.Broadcast(alpha.At(oldest).Largest) + rest;
                }
            }

            before.At(oldest) = ScalarLane.Broadcast(best.Largest);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref TWide Wide(ref ScalarLane first, nint bytes) => ref Unsafe.As<ScalarLane, TWide>(ref first.Plus(bytes));
}
