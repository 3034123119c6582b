using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>Soft bits: the log-likelihood ratio ln P(0)/P(1).</summary>
public static class Llr
{
    /// <summary>The size of a known bit's LLR. Larger inputs are clipped to it, since they would swamp the rest of a float.</summary>
    public const float Certain = 1e4f;

    /// <summary>The LLR of a known bit.</summary>
    public static float Of(int bit) => bit == 0 ? Certain : -Certain;

    /// <summary>Writes the likelier value of each bit, one byte a bit.</summary>
    public static void Decide(ReadOnlySpan<float> llrs, Span<byte> bits)
    {
        ReadOnlySpan<Vector<float>> rows = MemoryMarshal.Cast<float, Vector<float>>(llrs);
        int done = 0;
        for (int row = 0; row + 4 <= rows.Length; row += 4, done += Vector<byte>.Count)
        {
            static Vector<short> Signs(Vector<float> first, Vector<float> second) =>
                Vector.Narrow(Vector.LessThan(first, Vector<float>.Zero), Vector.LessThan(second, Vector<float>.Zero));
            Vector.AsVectorByte(-Vector.Narrow(Signs(rows[row], rows[row + 1]), Signs(rows[row + 2], rows[row + 3]))).CopyTo(bits[done..]);
        }

        for (int i = done; i < llrs.Length; i++)
        {
            bits[i] = llrs[i] < 0 ? (byte)1 : (byte)0;
        }
    }

    /// <summary>Writes +1 for each bit that is 0, and −1 for each that is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Signs(ReadOnlySpan<byte> bits, Span<float> signs)
    {
        ReadOnlySpan<Vector<byte>> rows = MemoryMarshal.Cast<byte, Vector<byte>>(bits[..signs.Length]);
        Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(signs);
        for (int row = 0; row < rows.Length; row++)
        {
            Vector.Widen(rows[row], out Vector<ushort> early, out Vector<ushort> late);
            (target[4 * row], target[(4 * row) + 1]) = (Signs(Vector.WidenLower(early)), Signs(Vector.WidenUpper(early)));
            (target[(4 * row) + 2], target[(4 * row) + 3]) = (Signs(Vector.WidenLower(late)), Signs(Vector.WidenUpper(late)));
        }

        for (int i = rows.Length * Vector<byte>.Count; i < signs.Length; i++)
        {
            signs[i] = 1 - (2 * bits[i]);
        }
    }

    /// <summary>The same for the lowest bit of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Vector<float> Signs(Vector<uint> bits) => Vector.AsVectorSingle(bits << 31) | Vector<float>.One;

    /// <summary>Replaces each LLR by its decision, as +1 or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Harden(Span<float> llrs)
    {
        Span<Vector<float>> rows = MemoryMarshal.Cast<float, Vector<float>>(llrs);
        foreach (ref Vector<float> row in rows)
        {
            row = Vector.CopySign(Vector<float>.One, row);
        }

        foreach (ref float llr in llrs[(rows.Length * Vector<float>.Count)..])
        {
            llr = MathF.CopySign(1, llr);
        }
    }

    /// <summary>P(0) of each bit.</summary>
    internal static void ChancesOfZero(ReadOnlySpan<float> llrs, Span<float> chances)
    {
        Clip(llrs, chances, limit: 40);
        FloatSpan.Sigmoid(chances, chances);
    }

    /// <summary>Scales, clips to ±<paramref name="limit"/>, and turns NaN into 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Clip(ReadOnlySpan<float> values, Span<float> clipped, float limit = Certain, float gain = 1)
    {
        ReadOnlySpan<Vector<float>> source = MemoryMarshal.Cast<float, Vector<float>>(values);
        Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(clipped)[..source.Length];
        for (int i = 0; i < source.Length; i++)
        {
            Vector<float> number = source[i] * gain;
            target[i] =
                Vector.ClampNative(Vector.AndNot(number, Vector.IsNaN(number)), new Vector<float>(-limit), new Vector<float>(limit));
        }

        for (int i = source.Length * Vector<float>.Count; i < values.Length; i++)
        {
            clipped[i] = float.IsNaN(values[i] * gain) ? 0 : Math.Clamp(values[i] * gain, -limit, limit);
        }
    }
}
