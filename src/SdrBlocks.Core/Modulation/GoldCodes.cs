using System.Numerics;

namespace SdrBlocks.Core.Modulation;

/// <summary>Spreading codes whose cross-correlations take only three small values (Gold 1967).</summary>
public static class GoldCodes
{
    /// <summary>Preferred pairs of primitive polynomials, by degree.</summary>
    private static readonly Dictionary<int, (int First, int Second)> Pairs = new()
    {
        [3] = (0b1011, 0b1101),
        [5] = (0b100101, 0b111101),
        [6] = (0b1000011, 0b1100111),
        [7] = (0b10001001, 0b10001111),
        [9] = (0b1000010001, 0b1001011001),
        [10] = (0b10000001001, 0b10100001101),
        [11] = (0b100000000101, 0b100100100101),
    };

    /// <summary>One code, as +1 and −1.</summary>
    /// <param name="length">7, 31, 63, 127, 511, 1023 or 2047.</param>
    /// <param name="index">The shift between two m-sequences whose product is the code; the last two codes are those.</param>
    public static float[] Create(int length, int index)
    {
        Require.That(
            length > 0 && BitOperations.IsPow2(length + 1) && Pairs.ContainsKey(BitOperations.Log2((uint)length + 1)),
            $"Gold codes have {Words.Or(Pairs.Keys.Select(degree => $"{(1 << degree) - 1}"))} chips, not {length}.",
            nameof(length));
        Require.InRange(index, 0, length + 1, "The code's number");
        (int firstPolynomial, int secondPolynomial) = Pairs[BitOperations.Log2((uint)length + 1)];
        (float[] first, float[] second) = (Sequence(firstPolynomial, length), Sequence(secondPolynomial, length));
        return index < length ? [.. first.Select((chip, i) => chip * second[(i + index) % length])] : index == length ? first : second;
    }

    private static float[] Sequence(int polynomial, int length)
    {
        float[] chips = new float[length];
        for (int i = 0, state = 1, degree = BitOperations.Log2((uint)polynomial); i < length; i++)
        {
            chips[i] = 1 - (2 * (state & 1));
            state = (state >> 1) | ((BitOperations.PopCount((uint)(state & polynomial)) & 1) << (degree - 1));
        }

        return chips;
    }
}
