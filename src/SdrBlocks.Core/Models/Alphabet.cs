using System.Runtime.CompilerServices;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Models;

/// <summary>The symbols of one step: a point from each sender. The first sender's label makes the highest bits.</summary>
internal sealed class Alphabet
{
    private readonly Constellation _constellation;
    private readonly (Complex32 Mean, float Variance) _withoutPriors;

    public Alphabet(Constellation constellation, int senders)
    {
        (_constellation, Senders, PointBits) = (constellation, senders, constellation.BitsPerSymbol);
        IsReal = constellation.Points.ToArray().All(point => point.Imaginary == 0);
        (Complex32 mean, float variance) = constellation.Moments(new float[PointBits]);
        _withoutPriors = (mean.Magnitude < 1e-6f ? 0 : mean, variance);
    }

    public int Senders { get; }

    public int PointBits { get; }

    public int Bits => Senders * PointBits;

    public bool IsReal { get; }

    public ReadOnlySpan<Complex32> Points => _constellation.Points;

    /// <summary>Adds to each label's term the log-probability of its bits, counted from the likeliest label's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddPriors(ReadOnlySpan<float> priors, Span<float> terms)
    {
        for (int bit = 0; bit < priors.Length; bit++)
        {
            int run = terms.Length >> (bit + 1);
            float penalty = Math.Abs(priors[bit]);
            for (int start = priors[bit] > 0 ? run : 0; penalty > 0 && start < terms.Length; start += 2 * run)
            {
                foreach (ref float term in terms.Slice(start, run))
                {
                    term -= penalty;
                }
            }
        }
    }

    /// <summary>One label's part of <see cref="AddPriors"/>.</summary>
    public static float Prior(ReadOnlySpan<float> priors, int label)
    {
        float sum = 0;
        for (int bit = priors.Length - 1; bit >= 0; bit--, label >>= 1)
        {
            sum += float.MinNative(0, (1 - (2 * (label & 1))) * priors[bit]);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex32 Point(int symbol, int sender) => Points[(symbol >> ((Senders - 1 - sender) * PointBits)) & ((1 << PointBits) - 1)];

    /// <summary>The mean and variance of one sender's point, from the priors of its bits.</summary>
    public (Complex32 Mean, float Variance) Moments(ReadOnlySpan<float> priors) =>
        priors.ContainsAnyExcept(0) ? _constellation.Moments(priors) : _withoutPriors;

    /// <summary>The label of the point nearest to a value.</summary>
    public int Nearest(Complex32 value)
    {
        (int nearest, float least) = (0, float.PositiveInfinity);
        for (int label = 0; label < Points.Length; label++)
        {
            float distance = (value - Points[label]).MagnitudeSquared;
            nearest ^= (nearest ^ label) & -(distance < least ? 1 : 0);
            least = float.MinNative(least, distance);
        }

        return nearest;
    }
}
