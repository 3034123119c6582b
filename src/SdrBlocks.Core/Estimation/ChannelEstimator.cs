using System.Runtime.CompilerServices;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Estimation;

/// <summary>
/// The linear MMSE estimate of a channel and its noise, from symbols that are known, unknown or anything between.
/// Every sample contributes, weighted down by the variance of the symbols in it.
/// If the prior drifts, each gain is a straight line in time. One instance serves one thread.
/// </summary>
public sealed class ChannelEstimator
{
    /// <summary>40 dB below the samples: the normal equations are summed in single precision.</summary>
    private const float LeastNoise = 1e-4f;

    /// <summary>A noise level that the caller gives counts as this many samples.</summary>
    private const float SamplesInGuess = 16;

    /// <summary>The share of the interference that a whitener is expected to leave, before there is one.</summary>
    private const float HopedResidue = 0.2f;

    private const int MostShapes = 256;

    private readonly int _length;
    private readonly int _senders;
    private readonly Complex32[] _samples;
    private readonly Regression _regression;
    private readonly Complex32[] _times;
    private readonly Complex32[] _weights;
    private readonly Complex32[] _model;
    private readonly Complex32[] _residual;
    private readonly Complex32[] _turn;
    private readonly float[] _unknownPower;
    private readonly Complex32[] _taps;
    private readonly Complex32[] _slopes;
    private readonly Complex32[] _whitenedTaps;
    private readonly float[] _powers;
    private InterferenceFit? _interference;

    /// <summary>Prepares for so many samples at a time, and so many taps for each sender.</summary>
    public ChannelEstimator(int samples, int taps, int senders = 1)
    {
        Require.InRange(samples, 1, 1 << 16);
        Require.InRange((long)taps * senders, 1, 4096, nameof(taps));
        (_length, _senders, taps, _regression) = (samples, senders, taps * senders, new(samples, isReal: false));
        (_samples, _weights, _model) = (new Complex32[samples], new Complex32[samples], new Complex32[samples]);
        (_residual, _turn, _unknownPower) = (new Complex32[samples], new Complex32[samples], new float[samples]);
        _times = [.. Enumerable.Range(0, samples).Select(n => (Complex32)(n - ((samples - 1) / 2f)))];
        (_taps, _slopes, _whitenedTaps, _powers) = (new Complex32[taps], new Complex32[taps], new Complex32[taps], new float[taps]);
    }

    /// <summary>Fits samples[n] = Σ taps[l] × symbols[n + T − 1 − l], where T is the number of taps.</summary>
    /// <remarks>Several senders' taps take turns, and their means and variances follow one another, sender by sender.</remarks>
    /// <param name="samples">The samples.</param>
    /// <param name="means">The mean of every symbol that reaches them, T − 1 more than the samples. Put zeros between symbols that last
    /// several samples.</param>
    /// <param name="variances">Those symbols' variances: 0 for a known one, and 1 for an unknown one.</param>
    /// <param name="prior">What is expected of the taps.</param>
    /// <param name="noiseVariance">An earlier estimate of the noise, if there is one.</param>
    /// <param name="whitening">Above 0, the noise is taken for another signal, and a widely linear whitener of up to this order
    /// is fitted together with the channel. That needs one sender of real symbols.</param>
    public ChannelFit Estimate(
        ReadOnlySpan<Complex32> samples,
        ReadOnlySpan<Complex32> means,
        ReadOnlySpan<float> variances,
        ChannelPrior prior,
        float? noiseVariance = null,
        int whitening = 0)
    {
        Require.Length(samples.Length, _length, nameof(samples));
        Require.InRange(prior.Rank, 1, Math.Min(_taps.Length, MostShapes), "The number of shapes");
        Require.Length(means.Length, _senders * LineLength, nameof(means));
        Require.Length(variances.Length, means.Length, nameof(variances));
        Require.Length(prior.Taps, _taps.Length, nameof(prior));
        Require.InRange(whitening, 0, _senders == 1 && _length > _taps.Length ? Math.Min(WidelyLinearWhitener.MaxOrder, _length - 1) : 0);
        _regression.Resize(prior.Drift > 0 ? 2 * prior.Rank : prior.Rank);
        float power = ComplexSpan.Energy(samples) / _length;
        if (!(power > 1e-30f && float.IsFinite(power)))
        {
            _regression.Gains.Clear();
            Array.Clear(_taps);
            return new() { Taps = _taps, Gains = _regression.Gains[..prior.Rank] };
        }

        // Everything below is at unit power, so that the input's level changes nothing.
        float level = MathF.Sqrt(power), guess = Math.Max(LeastNoise, noiseVariance / power ?? 0.1f), noise = guess;
        FloatSpan.Multiply(ComplexSpan.Floats(samples), 1 / level, ComplexSpan.Floats(_samples.AsSpan()));
        FillRegressors(means, prior);
        prior.Powers.CopyTo(_powers);
        SumUnknownPower(variances);
        for (int round = noiseVariance is null ? 3 : 2; round > 0; round--)
        {
            Weigh(noise);
            _regression.Solve(_samples, _weights);
            Predict(prior);
            SumUnknownPower(_taps, variances);
            (double measured, double freedom) = MeasureNoise(noise);
            double trust = noiseVariance is null ? 0 : SamplesInGuess;
            noise = Math.Max(LeastNoise, (float)(((measured * freedom) + (guess * trust)) / (freedom + trust)));
        }

        InterferenceFit? interference = whitening > 0 ? FitInterference(prior, variances, noise, whitening) : null;
        Weigh(interference?.Noise ?? noise);
        Span<Complex32> gains = _regression.Gains;
        FloatSpan.Multiply(ComplexSpan.Floats(gains), level, ComplexSpan.Floats(gains));
        prior.Combine(gains[..prior.Rank], _taps);
        prior.Combine(gains[prior.Rank..], _slopes);
        return Describe(interference?.Whitener) with
        {
            Gains = gains[..prior.Rank],
            Slopes = prior.Drift > 0 ? _slopes : [],
            NoiseVariance = noise * power,
            WhitenedNoiseVariance = (interference?.Noise ?? noise) * power,
            GainError = (float)(interference?.Error ?? _regression.Error) * power / prior.Rank,
        };
    }

    private int LineLength => _length + (_taps.Length / _senders) - 1;

    /// <summary>Where the symbols lie that a tap brings to the first sample.</summary>
    private int SourceOf(int tap) => (tap % _senders * LineLength) + LineLength - _length - (tap / _senders);

    private void FillRegressors(ReadOnlySpan<Complex32> means, ChannelPrior prior)
    {
        for (int index = 0; index < prior.Rank; index++)
        {
            Span<Complex32> column = _regression.Column(index);
            column.Clear();
            ReadOnlySpan<Complex32> shape = prior.Shape(index);
            for (int tap = 0; tap < shape.Length; tap++)
            {
                if (!shape[tap].IsZero())
                {
                    ComplexSpan.AddScaled(means[SourceOf(tap)..], shape[tap], column);
                }
            }

            _regression.Variances[index] = prior.GainVariance;
            if (prior.Drift > 0)
            {
                ComplexSpan.Multiply(column, _times, _regression.Column(prior.Rank + index));
                _regression.Variances[prior.Rank + index] = prior.GainVariance * prior.Drift * prior.Drift;
            }
        }
    }

    private void SumUnknownPower(ReadOnlySpan<Complex32> taps, ReadOnlySpan<float> variances)
    {
        for (int tap = 0; tap < taps.Length; tap++)
        {
            _powers[tap] = taps[tap].MagnitudeSquared;
        }

        SumUnknownPower(variances);
    }

    private void SumUnknownPower(ReadOnlySpan<float> variances)
    {
        Array.Clear(_unknownPower);
        for (int tap = 0; tap < _powers.Length; tap++)
        {
            if (_powers[tap] > 0)
            {
                FloatSpan.MultiplyAdd(variances.Slice(SourceOf(tap), _length), _powers[tap], _unknownPower, _unknownPower);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(float noise)
    {
        for (int n = 0; n < _length; n++)
        {
            _weights[n] = 1 / (noise + _unknownPower[n]);
        }
    }

    /// <summary>Turns the gains into taps, the samples that they predict, and what they leave.</summary>
    private void Predict(ChannelPrior prior)
    {
        prior.Combine(_regression.Gains[..prior.Rank], _taps);
        _regression.Predict(_model);
        _samples.CopyTo(_residual, 0);
        ComplexSpan.AddScaled(_model, -1, _residual);
    }

    /// <summary>Starts from the fit in white noise, and leaves the unknown power as it is behind the whitener.</summary>
    private InterferenceFit FitInterference(ChannelPrior prior, ReadOnlySpan<float> variances, float noise, int order)
    {
        InterferenceFit fit = _interference ??= new(_length);
        int rounds = variances[(_taps.Length - 1).._length].ContainsAnyExcept(0f) ? 3 : 1;
        noise *= HopedResidue;
        for (int round = 0; ; round++, noise = fit.Noise)
        {
            fit.FitWhitener(_residual, _unknownPower, noise, order, _regression.Parameters);
            fit.Whitener.Apply(_taps, _whitenedTaps);
            SumUnknownPower(_whitenedTaps, variances);
            if (round == rounds)
            {
                return fit;
            }

            fit.FitGains(_regression, _samples, _unknownPower);
            Predict(prior);
        }
    }

    /// <summary>One step towards the likeliest noise level, given that sample n has the variance noise + unknown power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Noise, double Freedom) MeasureNoise(float noise)
    {
        double residual = 0, unknown = 0, weights = 0, squares = 0;
        for (int n = 0; n < _length; n++)
        {
            double weight = 1 / (noise + _unknownPower[n]);
            weight *= weight;
            residual += weight * _residual[n].MagnitudeSquared;
            unknown += weight * _unknownPower[n];
            weights += weight;
            squares += weight * weight;
        }

        // The fit has taken some of the noise out of the residual.
        double samples = weights * weights / squares, freedom = Math.Max(samples - _regression.Parameters, samples / 4);
        return (Math.Max(0, (residual * samples / freedom) - unknown) / weights, freedom);
    }

    /// <summary>Uses up the model and the residual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ChannelFit Describe(WidelyLinearWhitener? whitener)
    {
        double signal = 0, middle = 0, total = 0, delay = 0;
        for (int n = 0; n < _length; n++)
        {
            double expected = _weights[n].Real * _model[n].MagnitudeSquared;
            (signal, middle) = (signal + expected, middle + (expected * n));
        }

        // What an offset of one radian a sample would add to the model, about the middle of its weight.
        middle = signal > 0 ? middle / signal : 0;
        for (int n = 0; n < _length; n++)
        {
            _turn[n] = _model[n] * new Complex32(0, (float)(n - middle));
        }

        Whiten(whitener, _turn);
        Whiten(whitener, _residual);
        Whiten(whitener, _samples);
        double weights = 0, squares = 0, energy = 0, residual = 0, spread = 0, turned = 0;
        for (int n = whitener?.Order ?? 0; n < _length; n++)
        {
            double weight = _weights[n].Real;
            (weights, squares) = (weights + weight, squares + (weight * weight));
            (energy, residual) = (energy + (weight * _samples[n].MagnitudeSquared), residual + (weight * _residual[n].MagnitudeSquared));
            spread += weight * _turn[n].MagnitudeSquared;
            turned += weight * (_turn[n].Conjugate() * _residual[n]).Real;
        }

        for (int tap = 0; tap < _taps.Length; tap++)
        {
            (total, delay) = (total + _taps[tap].MagnitudeSquared, delay + (tap / _senders * (double)_taps[tap].MagnitudeSquared));
        }

        return new()
        {
            Taps = _taps,
            Whitener = whitener,
            Energy = (float)total,
            Centroid = total > 0 ? delay / total : 0,
            Frequency = spread > 0 ? turned / spread / (2 * Math.PI) : 0,
            FrequencyPrecision = 8 * Math.PI * Math.PI * spread,
            Explained = 1 - (residual / energy),
            Samples = weights * weights / squares,
        };
    }

    private void Whiten(WidelyLinearWhitener? whitener, Complex32[] values)
    {
        if (whitener is not null)
        {
            values.CopyTo(_model, 0);
            whitener.Apply(_model, values);
        }
    }
}
