using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>
/// ln I₀, the log-likelihood of a correlation whose phase is unknown. MathNet's I₀ overflows, and is too slow for a branch.
/// </summary>
internal static class Bessel
{
    private const int PerUnit = 64, End = 32;

    private static readonly float[] Table =
        [.. Enumerable.Range(0, (End * PerUnit) + 1)
            .Select(i => (float)Math.Log(MathNet.Numerics.SpecialFunctions.BesselI0((double)i / PerUnit)))];

    /// <summary>Good to 2e-5, for x ≥ 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float LogI0(float x)
    {
        if (!(x < End))
        {
            return x - (0.5f * MathF.Log(2 * MathF.PI * x)) + ((0.125f + (0.0625f / x)) / x);
        }

        int below = (int)(x * PerUnit);
        return float.Lerp(Table[below], Table[below + 1], (x * PerUnit) - below);
    }

    /// <summary>Good to 3e-5. With t = 3 / (3 + x), (I₀(x) e^−x)² / t is close to a polynomial in t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> LogI0(Vector<float> x)
    {
        Vector<float> t = new Vector<float>(3) / (x + new Vector<float>(3));
        Vector<float> p = Vector.MultiplyAddEstimate(new(-0.885170872f), t, new(2.05348206f));
        p = Vector.MultiplyAddEstimate(p, t, new(-0.417778316f));
        p = Vector.MultiplyAddEstimate(p, t, new(-0.23391935f));
        p = Vector.MultiplyAddEstimate(p, t, new(0.275460119f));
        p = Vector.MultiplyAddEstimate(p, t, new(0.0319458585f));
        p = Vector.MultiplyAddEstimate(p, t, new(0.0655481826f));
        p = Vector.MultiplyAddEstimate(p, t, new(0.0574118081f));
        p = Vector.MultiplyAddEstimate(p, t, new(0.0530517961f));
        return Vector.MultiplyAddEstimate(default(FloatOperators.Logarithm).Apply(p * t, default), new(0.5f), x);
    }
}
