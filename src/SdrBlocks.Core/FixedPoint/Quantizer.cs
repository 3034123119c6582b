using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>Takes metrics to whole units of 1 / <paramref name="Scale"/> nats, and back.</summary>
internal readonly record struct Quantizer(float Scale)
{
    /// <summary>Rounding to this adds a noise of 0.14 nats to an LLR. One that matters has a noise of several nats already.</summary>
    private const float HarmlessUnit = 0.5f;

    /// <summary>Adding 1.5 × 2²³ leaves the nearest integer in a float's low bits.</summary>
    private const float Rounder = 12582912;

    /// <summary>
    /// Max-log metrics have no scale of their own, so the unit follows the inputs: their mean size becomes about
    /// <paramref name="level"/>. Null if that would wipe out weak LLRs among much stronger ones, which floats have to decode then.
    /// </summary>
    public static Quantizer? For(ReadOnlySpan<float> llrs, ReadOnlySpan<float> priors, int level)
    {
        ((float sum, int count), (float priorSum, int priorCount)) = (Measure(llrs, Llr.Certain), Measure(priors, Llr.Certain));
        float mean = count + priorCount > 0 ? (sum + priorSum) / (count + priorCount) : Llr.Certain;

        // A power of two, which the order of the sum does not change.
        float unit = MathF.ScaleB(1, Math.Max(-120, MathF.ILogB(Math.Max(float.Epsilon, mean * 4 / (3 * level)))));
        return unit <= HarmlessUnit || Measure(llrs, unit).Count + Measure(priors, unit).Count <= 8 + (llrs.Length / 2048)
            ? new(1 / unit)
            : null;
    }

    /// <summary>Rounds, clips to ±<paramref name="limit"/> units and to ±<paramref name="most"/> nats, and turns NaN into 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ReadOnlySpan<float> nats, Span<short> units, short limit, float most = Llr.Certain)
    {
        float top = Math.Min(limit, most * Scale);
        ReadOnlySpan<Vector<float>> source = MemoryMarshal.Cast<float, Vector<float>>(nats);
        Span<Vector<short>> target = MemoryMarshal.Cast<short, Vector<short>>(units[..nats.Length]);
        Vector<float> scale = new(Scale), high = new(top);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = Vector.Narrow(Round(source[2 * i] * scale, high), Round(source[(2 * i) + 1] * scale, high));
        }

        for (int i = target.Length * Vector<short>.Count; i < nats.Length; i++)
        {
            units[i] = (short)Round(new Vector<float>(nats[i]) * scale, high)[0];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<short> units, Span<float> nats)
    {
        float unit = 1 / Scale;
        ReadOnlySpan<Vector<short>> source = MemoryMarshal.Cast<short, Vector<short>>(units[..nats.Length]);
        Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(nats);
        for (int i = 0; i < source.Length; i++)
        {
            target[2 * i] = Vector.ConvertToSingle(Vector.WidenLower(source[i])) * unit;
            target[(2 * i) + 1] = Vector.ConvertToSingle(Vector.WidenUpper(source[i])) * unit;
        }

        for (int i = source.Length * Vector<short>.Count; i < nats.Length; i++)
        {
            nats[i] = units[i] * unit;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Round(Vector<float> values, Vector<float> top) =>
        Vector.AsVectorInt32(Vector.ClampNative(Vector.AndNot(values, Vector.IsNaN(values)), -top, top) + new Vector<float>(Rounder));

    /// <summary>The sizes below a bound, without the zeros of erased bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Sum, int Count) Measure(ReadOnlySpan<float> values, float bound)
    {
        ReadOnlySpan<Vector<float>> rows = MemoryMarshal.Cast<float, Vector<float>>(values);
        (Vector<float> sums, Vector<int> counts, Vector<float> bounds) = (default, default, new(bound));
        for (int i = 1; i < rows.Length; i += 2)
        {
            Vector<float> first = Vector.Abs(rows[i - 1]), second = Vector.Abs(rows[i]);
            first &= Vector.LessThan<float>(first, bounds);
            second &= Vector.LessThan<float>(second, bounds);
            sums += first + second;
            counts -= Vector.GreaterThan(first, Vector<float>.Zero) + Vector.GreaterThan(second, Vector<float>.Zero);
        }

        (float sum, int count) = (Vector.Sum(sums), Vector.Sum(counts));
        foreach (float value in values[((rows.Length & ~1) * Vector<float>.Count)..])
        {
            (sum, count) = Math.Abs(value) < bound && value != 0 ? (sum + Math.Abs(value), count + 1) : (sum, count);
        }

        return (sum, count);
    }
}
