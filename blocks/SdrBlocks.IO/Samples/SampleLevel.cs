using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrBlocks.IO;

/// <summary>Measures an input's level.</summary>
internal static class SampleLevel
{
    /// <summary>Σ x², which is not finite if any value is not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Energy(ReadOnlySpan<float> values)
    {
        Vector<float> sums = default;
        foreach (Vector<float> row in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            sums += row * row;
        }

        float sum = Vector.Sum(sums);
        foreach (float value in values[^(values.Length % Vector<float>.Count)..])
        {
            sum += value * value;
        }

        return sum;
    }
}
