using MathNet.Numerics;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Core.Estimation;

/// <summary>What a <see cref="ChannelEstimator"/> found. Its spans are valid until the estimator's next call.</summary>
public readonly ref struct ChannelFit
{
    /// <summary>The channel's taps; all zero if the samples were silent or not finite.</summary>
    public ReadOnlySpan<Complex32> Taps { get; internal init; }

    /// <summary>If the prior drifts: each tap's change from one sample to the next. The taps are then those of the middle.</summary>
    public ReadOnlySpan<Complex32> Slopes { get; internal init; }

    /// <summary>The gain of each of the prior's shapes.</summary>
    public ReadOnlySpan<Complex32> Gains { get; internal init; }

    /// <summary>The variance of one sample's noise.</summary>
    public float NoiseVariance { get; internal init; }

    /// <summary>About the mean variance of a gain's error, for a prior that does not drift.</summary>
    public float GainError { get; internal init; }

    /// <summary>The filter for the samples and the taps, if the noise was taken for another signal.</summary>
    public WidelyLinearWhitener? Whitener { get; internal init; }

    /// <summary>The variance of the noise behind that filter, or without one.</summary>
    public float WhitenedNoiseVariance { get; internal init; }

    /// <summary>Σ |tap|².</summary>
    public float Energy { get; internal init; }

    /// <summary>The mean delay of the energy, in taps.</summary>
    public double Centroid { get; internal init; }

    /// <summary>
    /// The carrier offset left in the samples, in cycles a sample, apart from what the slopes explain.
    /// It holds while they turn by less than a radian or so.
    /// </summary>
    public double Frequency { get; internal init; }

    /// <summary>The inverse of that offset's variance.</summary>
    public double FrequencyPrecision { get; internal init; }

    /// <summary>The share of the samples' energy that the known symbols explain.</summary>
    public double Explained { get; internal init; }

    /// <summary>The number of samples that the fit rests on, in effect.</summary>
    public double Samples { get; internal init; }

    /// <summary>
    /// The chance that noise alone fits so well, if only one sample in <paramref name="samplesPerSymbol"/> is independent.
    /// </summary>
    public double ChanceInNoise(int samplesPerSymbol = 1)
    {
        double freedom = (Samples / samplesPerSymbol) - Gains.Length;
        return freedom > 0 && Explained > 0 ? SpecialFunctions.BetaRegularized(freedom, Gains.Length, Math.Max(0, 1 - Explained)) : 1;
    }
}
