using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>The survivors of a binary trellis, on windows.</summary>
internal interface ISurvivors
{
    /// <summary>The state before a step, which is that row of that window, given the state after it. Nothing is checked.</summary>
    uint Before(nint window, nint row, nint step, uint state);
}

/// <summary>
/// The Viterbi readout on windows. They need no lag: each is traced back from a guess, and then again from where the next one starts,
/// until the two paths meet. So the result is one path through the whole block.
/// </summary>
internal static class WindowTraceback
{
    private const int AtOnce = 4;

    /// <summary>Writes the state after each step, on the best path that ends in state 0 after the last window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Follow<TSurvivors>(TSurvivors survivors, Span<ushort> path)
        where TSurvivors : ISurvivors, allows ref struct
    {
        int length = path.Length / Shorts.Count;
        for (int window = 0; window < Shorts.Count; window += AtOnce)
        {
            Guess(survivors, window, ref path[0], length);
        }

        for (int window = Shorts.Count - 2; window >= 0; window--)
        {
            Span<ushort> own = path.Slice(window * length, length);
            uint state = survivors.Before(window + 1, 0, (window + 1) * length, path[(window + 1) * length]);
            for (int row = length - 1; row >= 0 && own[row] != state; row--)
            {
                own[row] = (ushort)state;
                state = survivors.Before(window, row, (window * length) + row, state);
            }
        }
    }

    /// <summary>Each step waits for the one before, so several windows are followed at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Guess<TSurvivors>(TSurvivors survivors, nint window, ref ushort path, nint length)
        where TSurvivors : ISurvivors, allows ref struct
    {
        TSurvivors local = survivors;
        uint a = 0, b = 0, c = 0, d = 0;
        for (nint row = length - 1, first = (window * length) + row; row >= 0; row--, first--)
        {
            path.At(first) = (ushort)a;
            a = local.Before(window, row, first, a);
            nint step = first + length;
            path.At(step) = (ushort)b;
            b = local.Before(window + 1, row, step, b);
            step += length;
            path.At(step) = (ushort)c;
            c = local.Before(window + 2, row, step, c);
            step += length;
            path.At(step) = (ushort)d;
            d = local.Before(window + 3, row, step, d);
        }
    }
}
