using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// The state metrics of windows. No branch metric is positive, so they only sink, and those that saturate are impossible.
/// Every few rows a lift, which is added to all branches, takes the best back to the top.
/// </summary>
internal static class WindowMetrics
{
    /// <summary>Two such metrics still add.</summary>
    private const short Top = 16000;

    private const short Tolerance = 12, Near = 256;

    /// <summary>Makes all states equally likely.</summary>
    public static void Open(Span<Shorts> metrics)
    {
        foreach (ref Shorts metric in metrics)
        {
            metric = Shorts.Broadcast(Top);
        }
    }

    /// <summary>Makes them differ, for <see cref="Agree"/> to see whether that is forgotten.</summary>
    public static void Skew(Span<Shorts> metrics)
    {
        for (int state = 0; state < metrics.Length; state++)
        {
            metrics[state] = Shorts.Broadcast((short)(Top - (state % 31 * 2 * Tolerance)));
        }
    }

    /// <summary>Whether two sets agree in every lane on the states that are near the best.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Agree(Span<Shorts> first, Span<Shorts> second)
    {
        nint bytes = first.Length * Shorts.Bytes;
        (Shorts firstLift, Shorts secondLift) = (Lift(ref first[0], bytes), Lift(ref second[..first.Length][0], bytes));
        (Shorts floor, Shorts most) = (Shorts.Broadcast(Top - Near), default);
        for (int state = 0; state < first.Length; state++)
        {
            Shorts a = Shorts.Max(first[state] + firstLift, floor), b = Shorts.Max(second[state] + secondLift, floor);
            most = Shorts.Max(most, Shorts.Max(a - b, b - a));
        }

        return Shorts.Exceed(most, Shorts.Broadcast(Tolerance), default, default) == 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts Lift(ref Shorts metrics, nint bytes)
    {
        Shorts even = metrics, odd = metrics.At(1);
        for (nint at = 2 * Shorts.Bytes; at < bytes; at += 2 * Shorts.Bytes)
        {
            (even, odd) = (Shorts.Max(even, metrics.Plus(at)), Shorts.Max(odd, metrics.Plus(at + Shorts.Bytes)));
        }

        return Shorts.Broadcast(Top) - Shorts.Max(even, odd);
    }
}
