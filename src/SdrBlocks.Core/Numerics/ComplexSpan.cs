using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SdrBlocks.Core.Numerics;

/// <summary>
/// Vector arithmetic on interleaved complex samples.
/// An element's result does not depend on where it lies in the span, so cutting a stream differently changes no bit.
/// </summary>
public static class ComplexSpan
{
    /// <summary>The samples as I, Q, I, Q, ...</summary>
    public static ReadOnlySpan<float> Floats(ReadOnlySpan<Complex32> samples) => MemoryMarshal.Cast<Complex32, float>(samples);

    /// <summary>The samples as I, Q, I, Q, ...</summary>
    public static Span<float> Floats(Span<Complex32> samples) => MemoryMarshal.Cast<Complex32, float>(samples);

    /// <summary>Σ |x|².</summary>
    public static float Energy(ReadOnlySpan<Complex32> samples) => TensorPrimitives.SumOfSquares(Floats(samples));

    /// <summary>Σ conj(<paramref name="reference"/>) × <paramref name="samples"/>, over the length of the reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex32 Correlate(ReadOnlySpan<Complex32> reference, ReadOnlySpan<Complex32> samples)
    {
        ReadOnlySpan<Vector<float>> left = MemoryMarshal.Cast<Complex32, Vector<float>>(reference);
        ReadOnlySpan<Vector<float>> right = MemoryMarshal.Cast<Complex32, Vector<float>>(samples)[..left.Length];
        Vector<float> direct = default, crossed = default;
        for (int i = 0; i < left.Length; i++)
        {
            direct = Vector.MultiplyAddEstimate(left[i], right[i], direct);
            crossed = Vector.MultiplyAddEstimate(left[i], Swap(right[i]), crossed);
        }

        var sum = new Complex32(Vector.Sum(direct), -Vector.Sum(crossed * Signs));
        for (int i = left.Length * PerVector; i < reference.Length; i++)
        {
            sum += reference[i].Conjugate() * samples[i];
        }

        return sum;
    }

    /// <summary>Adds <paramref name="factor"/> × <paramref name="samples"/> to each element of <paramref name="sum"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(ReadOnlySpan<Complex32> samples, Complex32 factor, Span<Complex32> sum)
    {
        Span<Vector<float>> target = MemoryMarshal.Cast<Complex32, Vector<float>>(sum);
        ReadOnlySpan<Vector<float>> source = MemoryMarshal.Cast<Complex32, Vector<float>>(samples)[..target.Length];
        Vector<float> real = new(factor.Real), imaginary = Signs * factor.Imaginary;
        for (int i = 0; i < target.Length; i++)
        {
            target[i] += (source[i] * real) + (Swap(source[i]) * imaginary);
        }

        for (int i = target.Length * PerVector; i < sum.Length; i++)
        {
            sum[i] += samples[i] * factor;
        }
    }

    /// <summary>Multiplies element by element, over the length of <paramref name="product"/>, which may be one of the inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(ReadOnlySpan<Complex32> left, ReadOnlySpan<Complex32> right, Span<Complex32> product)
    {
        Span<Vector<float>> target = MemoryMarshal.Cast<Complex32, Vector<float>>(product);
        ReadOnlySpan<Vector<float>> a = MemoryMarshal.Cast<Complex32, Vector<float>>(left)[..target.Length];
        ReadOnlySpan<Vector<float>> b = MemoryMarshal.Cast<Complex32, Vector<float>>(right)[..target.Length];
        Vector<float> signs = Signs;
        Vector<float> isReal = Vector.AsVectorSingle(Vector.LessThan(signs, Vector<float>.Zero));
        for (int i = 0; i < target.Length; i++)
        {
            Vector<float> swapped = Swap(b[i]);
            Vector<float> real = Vector.ConditionalSelect(isReal, b[i], swapped);
            Vector<float> imaginary = Vector.ConditionalSelect(isReal, swapped, b[i]) * signs;
            target[i] = (a[i] * real) + (Swap(a[i]) * imaginary);
        }

        for (int i = target.Length * PerVector; i < product.Length; i++)
        {
            product[i] = left[i] * right[i];
        }
    }

    /// <summary>Σ x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static Complex32 Sum(ReadOnlySpan<Complex32> samples)
    {
        Vector<float> sums = default;
        foreach (Vector<float> vector in MemoryMarshal.Cast<Complex32, Vector<float>>(samples))
        {
            sums += vector;
        }

        Complex32 sum = Sum(sums);
        foreach (Complex32 sample in samples[^(samples.Length % PerVector)..])
        {
            sum += sample;
        }

        return sum;
    }

    /// <summary>Subtracts one value from each sample, over the length of <paramref name="difference"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Subtract(ReadOnlySpan<Complex32> samples, Complex32 value, Span<Complex32> difference)
    {
        Span<Vector<float>> target = MemoryMarshal.Cast<Complex32, Vector<float>>(difference);
        ReadOnlySpan<Vector<float>> source = MemoryMarshal.Cast<Complex32, Vector<float>>(samples)[..target.Length];
        Vector<float> values = Vector.AsVectorSingle(new Vector<ulong>(Unsafe.BitCast<Complex32, ulong>(value)));
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = source[i] - values;
        }

        for (int i = target.Length * PerVector; i < difference.Length; i++)
        {
            difference[i] = samples[i] - value;
        }
    }

    /// <summary>Complex samples in one vector.</summary>
    internal static int PerVector => Vector<float>.Count / 2;

    /// <summary>−1 in the real lanes and +1 in the imaginary ones.</summary>
    private static Vector<float> Signs
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector.AsVectorSingle(new Vector<ulong>(0x3f800000_bf800000));
    }

    /// <summary>The sum of the complex values in a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Complex32 Sum(Vector<float> values)
    {
        Vector256<float> eight = Vector<float>.Count == 16 ? values.AsVector512().GetLower() + values.AsVector512().GetUpper() : default;
        eight = Vector<float>.Count == 8 ? values.AsVector256() : eight;
        Vector128<float> four = Vector<float>.Count == 4 ? values.AsVector128() : eight.GetLower() + eight.GetUpper();
        Vector128<float> two = four + Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1));
        return new Complex32(two[0], two[1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Swap(Vector<float> values)
    {
        Vector<ulong> pairs = Vector.AsVectorUInt64(values);
        return Vector.AsVectorSingle((pairs << 32) | (pairs >>> 32));
    }
}
