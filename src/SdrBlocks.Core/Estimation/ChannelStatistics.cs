using System.Numerics;

namespace SdrBlocks.Core.Estimation;

/// <summary>
/// Learns the covariance of a fading channel's taps and its noise level from good estimates, as the prior for poorer ones.
/// </summary>
/// <param name="taps">The length of the channel.</param>
public sealed class ChannelStatistics(int taps)
{
    /// <summary>
    /// What is kept of the past at each new estimate. The noise changes at once when a radio's gain does; the paths' shape is slow.
    /// </summary>
    private const double CovarianceMemory = 0.97, NoiseMemory = 0.7;

    /// <summary>The share of the power that every tap is granted, for a path that has not been seen yet.</summary>
    private const double Floor = 1e-3;

    private readonly Complex[] _covariance = new Complex[taps * taps];
    private double _estimates;
    private double _noise;
    private double _noiseWeight;

    /// <summary>The recent mean of the noise variance.</summary>
    public float NoiseVariance => (float)(_noise / _noiseWeight);

    /// <summary>Takes in an estimate.</summary>
    public void Add(ChannelFit fit)
    {
        for (int i = 0; i < _covariance.Length; i++)
        {
            _covariance[i] =
                (CovarianceMemory * _covariance[i]) + (fit.Taps[i / taps].ToComplex() * fit.Taps[i % taps].Conjugate().ToComplex());
        }

        _estimates = (CovarianceMemory * _estimates) + 1;
        (_noise, _noiseWeight) = ((NoiseMemory * _noise) + fit.NoiseVariance, (NoiseMemory * _noiseWeight) + 1);
    }

    /// <summary>The prior so far. While the estimates are few, it also allows each tap the power of its neighbours, in any phase.</summary>
    public ChannelPrior Prior()
    {
        double PowerOf(int tap) => tap >= 0 && tap < taps ? _covariance[tap * (taps + 1)].Real : 0;
        double total = Enumerable.Range(0, taps).Sum(PowerOf);
        Complex[] loaded = [.. _covariance];
        for (int tap = 0; tap < taps; tap++)
        {
            loaded[tap * (taps + 1)] += ((PowerOf(tap - 1) + PowerOf(tap) + PowerOf(tap + 1)) / (3 * _estimates)) + (Floor * total);
        }

        return ChannelPrior.OfCovariance([.. loaded.Select(value => value / total)]);
    }
}
