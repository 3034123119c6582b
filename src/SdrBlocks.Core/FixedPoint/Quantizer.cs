using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>Takes metrics to whole units of 1 / <paramref name="Scale"/> nats, and back.</summary>
internal readonly record struct Quantizer(float Scale)
{
    /// <summary>Adding 1.5 × 2²³ leaves the nearest integer in a float's low bits.</summary>
    private const float Rounder = 12582912;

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
}
