using MathNet.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Lab.Analysis;

/// <summary>
/// Estimates what soft values tell of their bits, from a histogram for each value of the bit (ten Brink 2001). It does not take them
/// for true LLRs, so max-log and reduced detectors are judged by what they say, not by how loudly.
/// </summary>
public sealed class MutualInformation
{
    /// <summary>The bins on each side of zero, which widen with the logarithm of the value.</summary>
    private const int Bins = 96;

    private const double BinsPerNeper = 8, Resolution = 0.25;

    private readonly long[][] _counts = [new long[2 * Bins], new long[2 * Bins]];

    /// <summary>In bits, from 0 to 1, for bits that are equally likely.</summary>
    public double Value
    {
        get
        {
            (double zeros, double ones) = (Math.Max(1, _counts[0].Sum()), Math.Max(1, _counts[1].Sum()));
            static double Part(double own, double other) => own > 0 ? own / 2 * Math.Log2(2 * own / (own + other)) : 0;
            double sum = _counts[0].Zip(_counts[1], (zero, one) => Part(zero / zeros, one / ones) + Part(one / ones, zero / zeros)).Sum();
            return Math.Clamp(sum, 0, 1);
        }
    }

    /// <summary>The deviation σ of Gaussian LLRs, with the mean σ² / 2, that tell so much: the inverse of ten Brink's J.</summary>
    public static double DeviationFor(double information) => information <= 0 ? 0
        : information >= 0.99999 ? 20
        : FindRoots.OfFunction(deviation => OfGaussian(deviation) - information, 0, 20, accuracy: 1e-6);

    /// <summary>Draws such LLRs for some bits.</summary>
    public static void Draw(ReadOnlySpan<byte> bits, double deviation, RandomSource random, Span<float> llrs)
    {
        for (int i = 0; i < bits.Length; i++)
        {
            llrs[i] = (float)(deviation * (((0.5 - bits[i]) * deviation) + random.Noise(2).Real));
        }
    }

    /// <summary>Counts some bits with their soft values.</summary>
    public void Add(ReadOnlySpan<byte> bits, ReadOnlySpan<float> values)
    {
        for (int i = 0; i < bits.Length; i++)
        {
            int bin = Math.Min(Bins - 1, (int)(BinsPerNeper * Math.Log(1 + (Math.Abs(values[i]) / Resolution))));
            _counts[bits[i]][values[i] < 0 ? Bins + bin : bin]++;
        }
    }

    private static double OfGaussian(double deviation) => 1 - (Integrate.GaussLegendre(
        x => Math.Exp(-x * x / 2) * Math.Log2(1 + Math.Exp(-deviation * (x + (deviation / 2)))), -10, 10, order: 128) / Constants.Sqrt2Pi);
}
