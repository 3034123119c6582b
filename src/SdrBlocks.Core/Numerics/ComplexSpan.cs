using System.Numerics;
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
    public static float Energy(ReadOnlySpan<Complex32> samples) => FloatSpan.SumOfSquares(Floats(samples));

    /// <summary>Σ conj(<paramref name="reference"/>) × <paramref name="samples"/>, over the length of the reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex32 Correlate(ReadOnlySpan<Complex32> reference, ReadOnlySpan<Complex32> samples)
    {
        ReadOnlySpan<Vector<float>> left = MemoryMarshal.Cast<Complex32, Vector<float>>(reference);
        ReadOnlySpan<Vector<float>> right = MemoryMarshal.Cast<Complex32, Vector<float>>(samples)[..left.Length];
        Vector<float> direct = default, crossed = default, otherDirect = default, otherCrossed = default;
        for (int i = 0; i < left.Length; i++)
        {
            // Two pairs of sums take turns, so that no addition waits for the one before.
            (direct, otherDirect) = (otherDirect, Vector.MultiplyAddEstimate(left[i], right[i], direct));
            (crossed, otherCrossed) = (otherCrossed, Vector.MultiplyAddEstimate(left[i], Swap(right[i]), crossed));
        }

        var sum = new Complex32(Vector.Sum(direct + otherDirect), -Vector.Sum((crossed + otherCrossed) * Signs));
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
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = Multiply(a[i], b[i]);
        }

        for (int i = target.Length * PerVector; i < product.Length; i++)
        {
            product[i] = left[i] * right[i];
        }
    }

    /// <summary>As <see cref="Multiply(ReadOnlySpan{Complex32}, ReadOnlySpan{Complex32}, Span{Complex32})"/>, times a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Multiply(ReadOnlySpan<Complex32> left, ReadOnlySpan<Complex32> right, Complex32 factor, Span<Complex32> product)
    {
        Span<Vector<float>> target = MemoryMarshal.Cast<Complex32, Vector<float>>(product);
        ReadOnlySpan<Vector<float>> a = MemoryMarshal.Cast<Complex32, Vector<float>>(left)[..target.Length];
        ReadOnlySpan<Vector<float>> b = MemoryMarshal.Cast<Complex32, Vector<float>>(right)[..target.Length];
        Vector<float> real = new(factor.Real), imaginary = Signs * factor.Imaginary;
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = Multiply(a[i], (b[i] * real) + (Swap(b[i]) * imaginary));
        }

        for (int i = target.Length * PerVector; i < product.Length; i++)
        {
            product[i] = left[i] * (right[i] * factor);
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

        Complex32 sum = Unsafe.BitCast<double, Complex32>(Sums(sums, default).ToScalar());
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

    /// <summary>Writes the sum of the complex values in each of four vectors, as far as there is room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void StoreSums(Vector<float> a, Vector<float> b, Vector<float> c, Vector<float> d, Span<Complex32> sums)
    {
        (Vector128<double> first, Vector128<double> second) = (Sums(a, b), Sums(c, d));
        Span<double> pairs = MemoryMarshal.Cast<Complex32, double>(sums);
        if (pairs.Length >= 4)
        {
            first.StoreUnsafe(ref pairs[0]);
            second.StoreUnsafe(ref pairs[2]);
            return;
        }

        pairs[Math.Min(2, pairs.Length - 1)] = second[0];
        pairs[Math.Min(1, pairs.Length - 1)] = first[1];
        pairs[0] = first[0];
    }

    /// <summary>Loads the real and the imaginary parts of as many samples as a vector has floats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void Split(ReadOnlySpan<Complex32> samples, out Vector<float> real, out Vector<float> imaginary)
    {
        ReadOnlySpan<Vector<ulong>> pairs = MemoryMarshal.Cast<Complex32, Vector<ulong>>(samples[..Vector<float>.Count]);
        real = Vector.AsVectorSingle(Vector.Narrow(pairs[0], pairs[1]));
        imaginary = Vector.AsVectorSingle(Vector.Narrow(pairs[0] >>> 32, pairs[1] >>> 32));
    }

    /// <summary>The inverse of <see cref="Split"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void Join(Vector<float> real, Vector<float> imaginary, Span<Complex32> samples)
    {
        Span<Vector<ulong>> pairs = MemoryMarshal.Cast<Complex32, Vector<ulong>>(samples[..Vector<float>.Count]);
        (Vector<uint> low, Vector<uint> high) = (Vector.AsVectorUInt32(real), Vector.AsVectorUInt32(imaginary));
        pairs[0] = Vector.WidenLower(low) | (Vector.WidenLower(high) << 32);
        pairs[1] = Vector.WidenUpper(low) | (Vector.WidenUpper(high) << 32);
    }

    /// <summary>Each value times j.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Vector<float> TimesJ(Vector<float> values) => Swap(values) * Signs;

    /// <summary>Each value's real part, twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Vector<float> Reals(Vector<float> values) => Vector<float>.Count switch
    {
        4 => Vector128.Shuffle(values.AsVector128(), Vector128.Create(0, 0, 2, 2)).AsVector(),
        8 => Vector256.Shuffle(values.AsVector256(), Vector256.Create(0, 0, 2, 2, 4, 4, 6, 6)).AsVector(),
        _ => Vector.ConditionalSelect(Vector.IsNegative(Signs), values, Swap(values)),
    };

    /// <summary>Each value's imaginary part, twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Vector<float> Imaginaries(Vector<float> values) => Vector<float>.Count switch
    {
        4 => Vector128.Shuffle(values.AsVector128(), Vector128.Create(1, 1, 3, 3)).AsVector(),
        8 => Vector256.Shuffle(values.AsVector256(), Vector256.Create(1, 1, 3, 3, 5, 5, 7, 7)).AsVector(),
        _ => Reals(Swap(values)),
    };

    /// <summary>Trades each value's real and imaginary part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Swap(Vector<float> values) => Vector<float>.Count switch
    {
        4 => Vector128.Shuffle(values.AsVector128(), Vector128.Create(1, 0, 3, 2)).AsVector(),
        8 => Vector256.Shuffle(values.AsVector256(), Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6)).AsVector(),
        _ => Vector.AsVectorSingle((Vector.AsVectorUInt64(values) << 32) | (Vector.AsVectorUInt64(values) >>> 32)),
    };

    /// <summary>The sums of the complex values in two vectors, each in the bits of a double.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Sums(Vector<float> first, Vector<float> second)
    {
        Vector128<float> one = Fold(first), other = Fold(second);
        one += Vector128.Shuffle(one, Vector128.Create(2, 3, 0, 1));
        other += Vector128.Shuffle(other, Vector128.Create(2, 3, 0, 1));
        return one.AsDouble().WithElement(1, other.AsDouble().ToScalar());
    }

    /// <summary>Adds a vector's parts of 128 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Fold(Vector<float> values)
    {
        Vector256<float> eight = Vector<float>.Count == 16 ? values.AsVector512().GetLower() + values.AsVector512().GetUpper() : default;
        eight = Vector<float>.Count == 8 ? values.AsVector256() : eight;
        return Vector<float>.Count == 4 ? values.AsVector128() : eight.GetLower() + eight.GetUpper();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Multiply(Vector<float> left, Vector<float> right) =>
        (left * Reals(right)) + (Swap(left) * (Imaginaries(right) * Signs));
}
