using System.Numerics.Tensors;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Gains;

/// <summary>What is known of an unknown gain beforehand. What is left null is estimated.</summary>
public sealed record GainHints
{
    /// <summary>Whether it fades, or only turns.</summary>
    public bool? Fades { get; init; }

    /// <summary>That, and how fast.</summary>
    public GainStatistics? Statistics { get; init; }

    /// <summary>The variance of one complex sample's noise.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>Statistics of the right kind for which to make a detector: those of fading, unless that is ruled out.</summary>
    internal GainStatistics Example => Statistics ?? (Fades is false ? GainStatistics.Phase() : GainStatistics.Fading(0));
}

/// <summary>What some samples tell of their gain.</summary>
/// <param name="Amplitude">The root of its mean power.</param>
/// <param name="NoiseVariance">The variance of one complex sample's noise.</param>
/// <param name="Statistics">How it varies, once the offset has been taken out.</param>
/// <param name="Offset">How fast it turns on average, in cycles a symbol.</param>
public readonly record struct GainFit(float Amplitude, float NoiseVariance, GainStatistics Statistics, double Offset);

/// <summary>
/// Estimates what the detectors for an unknown gain need, from one sample a symbol. The noise and the Doppler spread come from the
/// samples' sizes alone, so they need no known symbol; only QAM needs some for a close estimate of the noise.
/// One instance serves one thread.
/// </summary>
public sealed class GainEstimator
{
    /// <summary>The longest lag that is fitted. It sets the least Doppler spread and phase noise that can be told from none.</summary>
    internal const int Lags = 128;

    private const double LeastDoppler = 0.001, MostDoppler = 0.25;

    /// <summary>As shares of the samples' power.</summary>
    private const double LeastSignal = 0.05, LeastNoise = 1e-4;

    /// <summary>The Doppler spreads that are tried, each with the covariance of the samples' powers, scaled to unit norm.</summary>
    private static readonly (GainStatistics Statistics, float[] Shape)[] Spreads =
    [
        .. from step in Enumerable.Range(0, 1 + (int)Math.Log(MostDoppler / LeastDoppler, 1.06))
           let statistics = GainStatistics.Fading(LeastDoppler * Math.Pow(1.06, step))
           let shape = Enumerable.Range(1, Lags).Select(lag => (float)Math.Pow(statistics.Correlation(lag), 2)).ToArray()
           select (statistics, shape.Select(value => value / TensorPrimitives.Norm(shape)).ToArray()),
    ];

    private readonly GainHints _hints;
    private readonly Alphabet _alphabet;
    private readonly double _kurtosis;
    private readonly CarrierLine _line;
    private readonly Complex32[] _samples;
    private readonly float[] _powers;
    private readonly float[] _covariances = new float[Lags];

    /// <summary>Prepares for up to so many samples at once. Some thousand give the spread to about 10 %.</summary>
    public GainEstimator(Constellation constellation, int capacity, GainHints? hints = null)
    {
        Require.InRange(capacity, 1, 1 << 20);
        (_hints, _line, _samples, _powers) = (hints ?? new(), new(constellation, capacity), new Complex32[capacity], new float[capacity]);
        _alphabet = new(constellation, 1);
        _kurtosis = Math.Min(1.9, constellation.Points.ToArray().Average(point => Math.Pow(point.MagnitudeSquared, 2)));
    }

    /// <summary>Fits the samples. Silence has an amplitude of 0.</summary>
    /// <param name="samples">One a symbol.</param>
    /// <param name="means">Each symbol's mean as far as it is known from elsewhere, and else 0; or empty.</param>
    /// <param name="maxOffset">The largest carrier offset to look for, in cycles a symbol. Any other counts as phase noise.</param>
    public GainFit Estimate(ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> means = default, double maxOffset = 0)
    {
        Require.InRange(samples.Length, 0, _samples.Length, "The number of samples");
        Require.Length(means.Length, means.IsEmpty ? 0 : samples.Length, nameof(means));
        Require.InRange(maxOffset, 0, 0.5);
        Span<Complex32> scaled = _samples.AsSpan(0, samples.Length);
        Span<float> parts = ComplexSpan.Floats(scaled), powers = _powers.AsSpan(0, samples.Length);
        Llr.Clip(ComplexSpan.Floats(samples), parts, limit: 1e12f);
        float total = ComplexSpan.Energy(scaled) / samples.Length;
        if (!(total > 1e-30f) || samples.Length < 16)
        {
            return new(0, (float)(_hints.NoiseVariance ?? 1), _hints.Example, 0);
        }

        TensorPrimitives.Divide(parts, MathF.Sqrt(total), parts);
        for (int n = 0; n < powers.Length; n++)
        {
            powers[n] = scaled[n].MagnitudeSquared - 1;
        }

        bool fades = _hints.Statistics?.Fades ?? _hints.Fades ?? SeemsToFade(powers);
        GainStatistics? statistics = _hints.Statistics ?? (fades ? FitSpread(powers) : null);
        double offset = 0;
        if (statistics is null || maxOffset > 0)
        {
            (GainStatistics phase, offset) = _line.Fit(scaled, means, maxOffset, fades ? statistics!.Doppler : 0);
            statistics ??= phase;
        }

        double share = _hints.NoiseVariance is double noise ? Math.Max(LeastSignal, 1 - (noise / total))
            : Math.Clamp(1 - NoiseOnKnown(scaled, means) ?? SignalShare(powers, fades), LeastSignal, 1 - LeastNoise);
        return new((float)Math.Sqrt(share * total), (float)(_hints.NoiseVariance ?? ((1 - share) * total)), statistics, offset);
    }

    private static double Covariance(ReadOnlySpan<float> powers, int lag) =>
        lag < powers.Length ? TensorPrimitives.Dot(powers[lag..], powers[..^lag]) / (powers.Length - lag) : 0;

    /// <summary>Half the mean square of the powers' change over a lag.</summary>
    private static double Change(ReadOnlySpan<float> powers, int lag) =>
        Math.Pow(TensorPrimitives.Distance(powers[lag..], powers[..^lag]), 2) / 2 / (powers.Length - lag);

    /// <summary>Neighbours' powers vary together by the signal's power squared in Rayleigh fading, and not at all without fading.</summary>
    private bool SeemsToFade(ReadOnlySpan<float> powers)
    {
        double together = (Covariance(powers, 1) + Covariance(powers, 2) + Covariance(powers, 3) + Covariance(powers, 4)) / 4;
        return together > (0.1 * Math.Pow(SignalShare(powers, true), 2)) + (2 * Covariance(powers, 0) / Math.Sqrt(powers.Length));
    }

    private GainStatistics FitSpread(ReadOnlySpan<float> powers)
    {
        for (int lag = 1; lag <= Lags; lag++)
        {
            _covariances[lag - 1] = (float)Covariance(powers, lag);
        }

        (GainStatistics best, float most) = (Spreads[0].Statistics, float.NegativeInfinity);
        foreach ((GainStatistics statistics, float[] shape) in Spreads)
        {
            float match = TensorPrimitives.Dot<float>(shape, _covariances);
            (best, most) = match > most ? (statistics, match) : (best, most);
        }

        return best;
    }

    /// <summary>
    /// The second- and fourth-moment estimate (Pauluzzi and Beaulieu 2000), with the gain's own variation taken out: only noise and symbols
    /// make the power jump from one sample to the next. What fading adds grows as the lag squared, and so cancels between two lags.
    /// </summary>
    private double SignalShare(ReadOnlySpan<float> powers, bool fades)
    {
        double jumps = fades ? ((4 * Change(powers, 1)) - Change(powers, 2)) / 3
            : (Change(powers, 1) + Change(powers, 2) + Change(powers, 3) + Change(powers, 4)) / 4;
        double square = 1 - (((_kurtosis * jumps) - ((_kurtosis - 1) * (1 + Covariance(powers, 0)))) / (2 - _kurtosis));

        // Symbols of different energies hide any noise that is weaker than the error of their own moments.
        return Math.Min(Math.Sqrt(Math.Max(0, square)), 1 - ((fades ? 4 : 1) * Math.Sqrt(Math.Max(0, _kurtosis - 1) / powers.Length)));
    }

    /// <summary>For such symbols, runs of known ones tell the noise better: by each one's gain against its neighbours' mean.</summary>
    private double? NoiseOnKnown(ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> means)
    {
        (double sum, int count) = (0, 0);
        for (int n = 0, run = 0; _kurtosis > 1.01 && n < means.Length; n++)
        {
            Complex32 doubt = _alphabet.Points[_alphabet.Nearest(means[n])] - means[n];
            run = means[n].MagnitudeSquared > 1e-3f && doubt.MagnitudeSquared < 1e-5f ? run + 1 : 0;
            if (run >= 3)
            {
                Complex32 bend = (samples[n] / means[n]) - (2 * samples[n - 1] / means[n - 1]) + (samples[n - 2] / means[n - 2]);
                sum += bend.MagnitudeSquared
                    / ((1 / means[n].MagnitudeSquared) + (4 / means[n - 1].MagnitudeSquared) + (1 / means[n - 2].MagnitudeSquared));
                count++;
            }
        }

        return count >= 24 ? sum / count : null;
    }
}
