using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>How the metrics of paths that meet are combined.</summary>
public enum Semiring
{
    /// <summary>Keep the best path. Soft outputs are a little too sure.</summary>
    MaxLog,

    /// <summary>Add the probabilities. Soft outputs are exact, at about three times the cost.</summary>
    LogSum,

    /// <summary>Max-log recursions, and a log-sum completion of each output (Colavolpe, Ferrari and Raheli 2001).</summary>
    Hybrid,
}

internal interface ISemiring
{
    static abstract TLanes Combine<TLanes>(TLanes left, TLanes right)
        where TLanes : unmanaged, ILanes<TLanes>;
}

internal readonly struct MaxLog : ISemiring
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Combine<TLanes>(TLanes left, TLanes right)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.Max(left, right);
}

internal readonly struct LogSum : ISemiring
{
    /// <summary>max + ln(1 + e^−d). The correction is the eighth power of a minimax polynomial in d ≤ 14, good to 1e-5.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Combine<TLanes>(TLanes left, TLanes right)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes best = TLanes.Max(left, right);
        TLanes d = TLanes.Min(best - TLanes.Min(left, right), TLanes.Broadcast(14));
        TLanes p = TLanes.MultiplyAdd(TLanes.Broadcast(2.40793625e-8f), d, TLanes.Broadcast(-9.81893675e-7f));
        p = TLanes.MultiplyAdd(p, d, TLanes.Broadcast(1.51489808e-5f));
        p = TLanes.MultiplyAdd(p, d, TLanes.Broadcast(-1.04804457e-4f));
        p = TLanes.MultiplyAdd(p, d, TLanes.Broadcast(2.00996432e-4f));
        p = TLanes.MultiplyAdd(p, d, TLanes.Broadcast(1.50009944e-3f));
        p = TLanes.MultiplyAdd(p, d, TLanes.Broadcast(-5.79067951e-3f));
        p = TLanes.MultiplyAdd(p, d, TLanes.Broadcast(-8.60935268e-2f));
        p = TLanes.MultiplyAdd(p, d, TLanes.Broadcast(0.955218091f));
        p *= p;
        p *= p;
        return TLanes.MultiplyAdd(p, p, best);
    }
}

/// <summary>Path metrics are log-probabilities: larger is better.</summary>
internal static class Metric
{
    /// <summary>The metric of a path that cannot occur. It is finite, so that sums and differences of two are too.</summary>
    public const float Impossible = -1e30f;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Combine(this Semiring semiring, float left, float right) =>
        semiring == Semiring.LogSum ? AddProbabilities(left, right) : float.MaxNative(left, right);

    /// <summary>As <see cref="Combine"/>, for where one side is mostly impossible: that costs no logarithm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float CombineSparse(this Semiring semiring, float left, float right) =>
        semiring == Semiring.LogSum && IsPossible(float.MinNative(left, right))
            ? AddProbabilities(left, right)
            : float.MaxNative(left, right);

    /// <summary>How the paths of one output are combined.</summary>
    public static Semiring OfCompletion(this Semiring semiring) => semiring == Semiring.Hybrid ? Semiring.LogSum : semiring;

    public static bool IsPossible(float metric) => metric > Impossible / 2;

    /// <summary>Makes every state equally likely, or only <paramref name="state"/> possible.</summary>
    public static void Pin(Span<float> metrics, int? state)
    {
        metrics.Fill(state is null ? 0 : Impossible);
        metrics[state ?? 0] = 0;
    }

    private static float AddProbabilities(float left, float right) => LogSum.Combine(new ScalarLane(left), new ScalarLane(right)).Largest;
}
