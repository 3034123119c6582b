using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static SdrBlocks.Core.Numerics.FloatOperators;

namespace SdrBlocks.Core.Numerics;

/// <summary>
/// Vector arithmetic on floats, over the length of the first span. A result may overwrite an input,
/// and an element's result does not depend on where it lies in the span.
/// </summary>
/// <remarks>
/// TensorPrimitives has these too, but cannot be precompiled: it runs unoptimised, ten times slower or more, for all of a short recording.
/// </remarks>
internal static class FloatSpan
{
    public static void Add(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> sum) => Map(left, right, sum, new Plus());

    public static void Add(ReadOnlySpan<float> values, float term, Span<float> sum) => Map(values, values, sum, new Line(1, term));

    public static void Subtract(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> difference) =>
        MultiplyAdd(right[..left.Length], -1, left, difference);

    public static void Subtract(ReadOnlySpan<float> values, float term, Span<float> difference) => Add(values, -term, difference);

    public static void Multiply(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> product) =>
        Map(left, right, product, new Times());

    public static void Multiply(ReadOnlySpan<float> values, float factor, Span<float> product) =>
        Map(values, values, product, new Line(factor, -0f));

    /// <summary><paramref name="values"/> × <paramref name="factor"/> + <paramref name="terms"/>.</summary>
    public static void MultiplyAdd(ReadOnlySpan<float> values, float factor, ReadOnlySpan<float> terms, Span<float> sum) =>
        Map(values, terms, sum, new ScaledPlus(factor));

    /// <summary>Adds a multiple of some values to each of the <paramref name="sums"/>, over the length of those.</summary>
    public static void AddScaled(ReadOnlySpan<float> values, float factor, Span<float> sums) =>
        MultiplyAdd(values[..sums.Length], factor, sums, sums);

    public static void Divide(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> quotient) =>
        Map(left, right, quotient, new Over());

    public static void Abs(ReadOnlySpan<float> values, Span<float> sizes) => Map(values, values, sizes, new Size());

    public static void CopySign(ReadOnlySpan<float> sizes, ReadOnlySpan<float> signs, Span<float> values) =>
        Map(sizes, signs, values, new Signed());

    /// <summary>The larger of each pair, or NaN.</summary>
    public static void Max(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> larger) =>
        Map(left, right, larger, new Larger());

    /// <summary>Raises smaller values and NaN to <paramref name="least"/>.</summary>
    public static void AtLeast(ReadOnlySpan<float> values, float least, Span<float> raised) =>
        Map(values, values, raised, new Floor(least));

    public static void ReciprocalSqrt(ReadOnlySpan<float> values, Span<float> results) => Map(values, values, results, new OverRoot());

    /// <summary>ln x, to six digits. Values below the least normal float give −∞.</summary>
    public static void Log(ReadOnlySpan<float> values, Span<float> logarithms) => Map(values, values, logarithms, new Logarithm());

    /// <summary>1 / (1 + e^−x), to five digits.</summary>
    public static void Sigmoid(ReadOnlySpan<float> values, Span<float> results) => Map(values, values, results, new Logistic(1, 0));

    /// <summary>tanh x, to five decimal places.</summary>
    public static void Tanh(ReadOnlySpan<float> values, Span<float> results) => Map(values, values, results, new Logistic(2, -1));

    public static float Sum(ReadOnlySpan<float> values) => Total(values, values, new Line(1, 0));

    public static float SumOfMagnitudes(ReadOnlySpan<float> values) => Total(values, values, new Size());

    public static float SumOfSquares(ReadOnlySpan<float> values) => Dot(values, values);

    public static float Dot(ReadOnlySpan<float> left, ReadOnlySpan<float> right) => Total(left, right, new Times());

    /// <summary>The largest value; NaN if there is one, and −∞ of none.</summary>
    public static float Max(ReadOnlySpan<float> values) => Extreme(values, 1);

    /// <summary>The smallest value; NaN if there is one, and ∞ of none.</summary>
    public static float Min(ReadOnlySpan<float> values) => Extreme(values, -1);

    /// <summary>The first place of <see cref="Max(ReadOnlySpan{float})"/>, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int IndexOfMax(ReadOnlySpan<float> values)
    {
        float most = Max(values);
        int index = 0;
        foreach (Vector<float> row in Rows(values))
        {
            if (Vector.EqualsAny(row, new(most)) || float.IsNaN(most))
            {
                break;
            }

            index += Vector<float>.Count;
        }

        while (index < values.Length && values[index] != most && !float.IsNaN(values[index]))
        {
            index++;
        }

        return index < values.Length ? index : -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector<float>> Rows(ReadOnlySpan<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Map<T>(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> results, T operation)
        where T : struct, IOperator
    {
        ReadOnlySpan<Vector<float>> a = Rows(left), b = Rows(right)[..a.Length];
        Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(results)[..a.Length];
        for (int i = 0; i < a.Length; i++)
        {
            target[i] = operation.Apply(a[i], b[i]);
        }

        for (int i = a.Length * Vector<float>.Count; i < left.Length; i++)
        {
            results[i] = operation.Apply(new(left[i]), new(right[i])).ToScalar();
        }
    }

    /// <summary>Two sums take turns, so that an addition need not wait for the one before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float Total<T>(ReadOnlySpan<float> left, ReadOnlySpan<float> right, T term)
        where T : struct, IOperator
    {
        ReadOnlySpan<Vector<float>> a = Rows(left), b = Rows(right)[..a.Length];
        Vector<float> even = a.Length % 2 == 1 ? term.Apply(a[^1], b[^1]) : default, odd = default;
        for (int i = 1; i < a.Length; i += 2)
        {
            even += term.Apply(a[i - 1], b[i - 1]);
            odd += term.Apply(a[i], b[i]);
        }

        float sum = 0;
        for (int i = a.Length * Vector<float>.Count; i < left.Length; i++)
        {
            sum += term.Apply(new(left[i]), new(right[i])).ToScalar();
        }

        return sum + Vector.Sum(even + odd);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float Extreme(ReadOnlySpan<float> values, float sign)
    {
        Vector<float> best = new(float.NegativeInfinity), invalid = default;
        foreach (Vector<float> row in Rows(values))
        {
            best = Vector.MaxNative(best, row * sign);
            invalid |= Vector.IsNaN(row);
        }

        // A lane with all bits set is a NaN.
        best |= invalid;
        float most = float.NegativeInfinity;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            most = Math.Max(most, best[lane]);
        }

        foreach (float value in values[^(values.Length % Vector<float>.Count)..])
        {
            most = Math.Max(most, value * sign);
        }

        return most * sign;
    }
}
