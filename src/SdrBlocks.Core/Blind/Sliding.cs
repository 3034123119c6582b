using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>Averages over a window that slides along a burst.</summary>
internal static class Sliding
{
    /// <summary>Keeps silence from being divided by.</summary>
    public const float Tiny = 1e-20f;

    /// <summary>The mean of the values up to <paramref name="reach"/> away, or of those that there are. Not in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mean(ReadOnlySpan<float> values, int reach, Span<float> means)
    {
        (double sum, int count) = (0, 0);
        for (; count < Math.Min(reach, values.Length); count++)
        {
            sum += values[count];
        }

        for (int k = 0; k < values.Length; k++)
        {
            // Between the ends, the window only slides.
            for (float share = 1f / count; k > reach && k + reach < values.Length - 1; k++)
            {
                sum += (double)values[k + reach] - values[k - reach - 1];
                means[k] = (float)sum * share;
            }

            (bool enters, bool leaves) = (k + reach < values.Length, k > reach);
            sum += (double)(enters ? values[k + reach] : 0) - (leaves ? values[k - reach - 1] : 0);
            count += (enters ? 1 : 0) - (leaves ? 1 : 0);
            means[k] = (float)sum / count;
        }
    }

    /// <summary>The same for a path, in place. The window narrows at the ends, so that a slope stays as it is.</summary>
    public static void Smooth(Span<double> path, int reach)
    {
        Span<double> sums = stackalloc double[path.Length + 1];
        for (int k = 0; k < path.Length; k++)
        {
            sums[k + 1] = sums[k] + path[k];
        }

        for (int k = 0; k < path.Length; k++)
        {
            int own = Math.Min(reach, Math.Min(k, path.Length - 1 - k));
            path[k] = (sums[k + own + 1] - sums[k - own]) / ((2 * own) + 1);
        }
    }

    /// <summary>A path between its points, and straight on past its ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double At(ReadOnlySpan<double> path, double place)
    {
        int k = Math.Clamp((int)place, 0, path.Length - 2);
        return path[k] + ((path[k + 1] - path[k]) * (place - k));
    }

    /// <summary>Replaces powers by the gains that would bring their means to 1.</summary>
    public static void Gains(Span<float> powers, int reach, Span<float> scratch)
    {
        Mean(powers, reach, scratch);
        FloatSpan.AtLeast(scratch[..powers.Length], Tiny, powers);
        FloatSpan.ReciprocalSqrt(powers, powers);
    }
}
