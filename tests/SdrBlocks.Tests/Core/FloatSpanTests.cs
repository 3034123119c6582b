using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Tests.Core;

public sealed class FloatSpanTests
{
    private static readonly float[] Odd = [0, 1, 1e-30f, 1e30f, float.PositiveInfinity, float.NaN];

    private delegate void Mapping(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> results);

    [Fact]
    public void Each_element_matches_plain_arithmetic_wherever_it_lies()
    {
        (Mapping Fast, Func<double, double, double> Plain)[] operations =
        [
            (FloatSpan.Add, (a, b) => a + b),
            (FloatSpan.Subtract, (a, b) => a - b),
            (FloatSpan.Multiply, (a, b) => a * b),
            (FloatSpan.Divide, (a, b) => a / b),
            (FloatSpan.Max, Math.Max),
            (FloatSpan.CopySign, Math.CopySign),
            ((a, b, to) => FloatSpan.MultiplyAdd(a, 0.25f, b, to), (a, b) => (0.25 * a) + b),
            ((a, _, to) => FloatSpan.Subtract(a, 2, to), (a, _) => a - 2),
            ((a, _, to) => FloatSpan.Multiply(a, -3, to), (a, _) => -3 * a),
            ((_, b, to) => FloatSpan.Abs(b, to), (_, b) => Math.Abs(b)),
            ((a, _, to) => FloatSpan.AtLeast(a, 1, to), (a, _) => double.MaxNumber(a, 1)),
            ((a, _, to) => FloatSpan.ReciprocalSqrt(a, to), (a, _) => 1 / Math.Sqrt(a)),
            ((a, _, to) => FloatSpan.Log(a, to), (a, _) => Math.Log(a)),
            ((a, _, to) => FloatSpan.Tanh(a, to), (a, _) => Math.Tanh(a)),
            ((_, b, to) => FloatSpan.Tanh(b, to), (_, b) => Math.Tanh(b)),
            ((_, b, to) => FloatSpan.Sigmoid(b, to), (_, b) => 1 / (1 + Math.Exp(-b))),
        ];
        var random = new Random(1);
        float[] left = [.. Odd, .. Enumerable.Range(0, 95).Select(_ => MathF.Exp((12 * random.NextSingle()) - 6))];
        float[] right = [.. left.Select(_ => (20 * random.NextSingle()) - 10)], whole = new float[left.Length], one = new float[1];
        foreach ((Mapping fast, Func<double, double, double> plain) in operations)
        {
            fast(left, right, whole);
            for (int i = 0; i < left.Length; i++)
            {
                double expected = plain(left[i], right[i]);
                fast([left[i]], [right[i]], one);
                Assert.Equal(whole[i], one[0]);
                Assert.Equal(expected, whole[i], double.IsFinite(expected) ? 3e-6 * Math.Max(1, Math.Abs(expected)) : 0);
            }
        }
    }

    [Fact]
    public void Sums_and_extremes_match_plain_loops_at_every_length()
    {
        var random = new Random(2);
        for (int length = 1; length < 70; length++)
        {
            // Whole numbers add exactly in any order, and some are equal.
            float[] left = [.. Enumerable.Range(0, length).Select(_ => (float)random.Next(-20, 20))], right = [.. left.Reverse()];
            Assert.Equal(
                (left.Sum(), left.Sum(Math.Abs), left.Zip(right, (a, b) => a * b).Sum(), left.Min(), Array.IndexOf(left, left.Max())),
                (FloatSpan.Sum(left), FloatSpan.SumOfMagnitudes(left), FloatSpan.Dot(left, right), FloatSpan.Min(left),
                    FloatSpan.IndexOfMax(left)));
            int place = random.Next(length);
            left[place] = float.NaN;
            Assert.Equal((float.NaN, place), (FloatSpan.Max(left), FloatSpan.IndexOfMax(left)));
        }

        Assert.Equal(-1, FloatSpan.IndexOfMax([]));
    }
}
