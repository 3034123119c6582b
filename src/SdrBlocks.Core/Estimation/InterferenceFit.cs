using System.Runtime.CompilerServices;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Estimation;

/// <summary>
/// The two halves of estimating a channel in interference, which take turns: a whitener for what the channel leaves unexplained,
/// and the channel's gains behind that whitener. It treats I and Q differently, so each gain is two real unknowns.
/// </summary>
internal sealed class InterferenceFit(int length)
{
    /// <summary>A short training bears only a short whitener; soft symbols then allow a longer one.</summary>
    private const int SamplesPerOrder = 12;

    /// <summary>Over the number of samples, this is the white noise that keeps the whitener from trusting chance nulls.</summary>
    private const double Loading = 0.2;

    private readonly Regression _regression = new(length, isReal: true);
    private readonly float[] _trust = new float[length];
    private readonly Complex32[] _weights = new Complex32[length];
    private readonly Complex32[] _scratch = new Complex32[length];

    public WidelyLinearWhitener Whitener { get; } = new(length);

    /// <summary>The noise behind the whitener. It is above 1, since both fits have taken some of it for structure.</summary>
    public float Noise { get; private set; }

    public double Error => _regression.Error;

    /// <summary>Fits the whitener, mostly to those samples whose symbols are known.</summary>
    /// <param name="residual">The samples, less what the channel explains.</param>
    /// <param name="unknownPower">What the unknown symbols add to each sample.</param>
    /// <param name="noise">The noise that this compares with.</param>
    /// <param name="mostOrder">The longest prediction.</param>
    /// <param name="parameters">The complex gains that have been fitted to these samples.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FitWhitener(
        ReadOnlySpan<Complex32> residual, ReadOnlySpan<float> unknownPower, float noise, int mostOrder, double parameters)
    {
        for (int n = 0; n < length; n++)
        {
            float share = 1 / (1 + (unknownPower[n] / noise));
            _trust[n] = n < mostOrder ? 0 : share * share;
        }

        double samples = Math.Pow(FloatSpan.Sum(_trust), 2) / Math.Max(1e-30f, FloatSpan.SumOfSquares(_trust));
        int order = Math.Min(mostOrder, Math.Max(1, (int)(samples / SamplesPerOrder)));
        Whitener.Fit(residual, _trust, order, Loading / Math.Max(1, samples));

        // A complex sample has two real values, and the whitener 4 × order + 3.
        double used = parameters + (2 * order) + 1.5;
        Noise = (float)(samples > 0 ? samples / Math.Max(samples / 4, samples - used) : 1);
    }

    /// <summary>Replaces the gains of a regression by those that fit best behind the whitener.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FitGains(Regression channel, ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> unknownPower)
    {
        _regression.Resize(2 * channel.Count);
        for (int index = 0; index < channel.Count; index++)
        {
            Array.Clear(_scratch);
            ComplexSpan.AddScaled(channel.Column(index), Complex32.ImaginaryOne, _scratch);
            Whitener.Apply(channel.Column(index), _regression.Column(2 * index));
            Whitener.Apply(_scratch, _regression.Column((2 * index) + 1));
            _regression.Variances.Slice(2 * index, 2).Fill(channel.Variances[index]);
        }

        for (int n = 0; n < length; n++)
        {
            _weights[n] = n < Whitener.Order ? 0 : 1 / (Noise + unknownPower[n]);
        }

        Whitener.Apply(samples, _scratch);
        _regression.Solve(_scratch, _weights);
        for (int index = 0; index < channel.Count; index++)
        {
            channel.Gains[index] = new(_regression.Gains[2 * index].Real, _regression.Gains[(2 * index) + 1].Real);
        }
    }
}
