using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Estimation;

/// <summary>
/// The linear MMSE estimate of a channel and its noise, from symbols that are known, unknown or anything between.
/// Every sample contributes, weighted down by the variance of the symbols in it. One instance serves one thread.
/// </summary>
public sealed class ChannelEstimator
{
    /// <summary>40 dB below the samples: the normal equations are summed in single precision.</summary>
    private const float LeastNoise = 1e-4f;

    /// <summary>A noise level that the caller gives counts as this many samples.</summary>
    private const float SamplesInGuess = 16;

    private const int MostShapes = 256;

    private readonly int _length;
    private readonly int _senders;
    private readonly Complex32[] _samples;
    private readonly Complex32[] _regressors;
    private readonly Complex32[] _weights;
    private readonly Complex32[] _weighted;
    private readonly Complex32[] _model;
    private readonly float[] _unknownPower;
    private readonly Complex[] _normal;
    private readonly Complex[] _solution;
    private readonly Complex32[] _gains;
    private readonly Complex32[] _taps;
    private readonly float[] _powers;

    /// <summary>Prepares for so many samples at a time, and so many taps for each sender.</summary>
    public ChannelEstimator(int samples, int taps, int senders = 1)
    {
        Require.InRange(samples, 1, 1 << 16);
        Require.InRange((long)taps * senders, 1, 4096, nameof(taps));
        (_length, _senders, taps) = (samples, senders, taps * senders);
        int mostShapes = Math.Min(taps, MostShapes);
        (_samples, _weights, _weighted, _model) =
            (new Complex32[samples], new Complex32[samples], new Complex32[samples], new Complex32[samples]);
        (_regressors, _unknownPower) = (new Complex32[samples * mostShapes], new float[samples]);
        (_normal, _solution) = (new Complex[mostShapes * mostShapes], new Complex[mostShapes]);
        (_gains, _taps, _powers) = (new Complex32[taps], new Complex32[taps], new float[taps]);
    }

    /// <summary>Fits samples[n] = Σ taps[l] × symbols[n + T − 1 − l], where T is the number of taps.</summary>
    /// <remarks>Several senders' taps take turns, and their means and variances follow one another, sender by sender.</remarks>
    /// <param name="samples">The samples.</param>
    /// <param name="means">The mean of every symbol that reaches them, T − 1 more than the samples. Put zeros between symbols that last
    /// several samples.</param>
    /// <param name="variances">Those symbols' variances: 0 for a known one, and 1 for an unknown one.</param>
    /// <param name="prior">What is expected of the taps.</param>
    /// <param name="noiseVariance">An earlier estimate of the noise, if there is one.</param>
    public ChannelFit Estimate(
        ReadOnlySpan<Complex32> samples,
        ReadOnlySpan<Complex32> means,
        ReadOnlySpan<float> variances,
        ChannelPrior prior,
        float? noiseVariance = null)
    {
        Require.Length(samples.Length, _length, nameof(samples));
        Require.InRange(prior.Rank, 1, _solution.Length, "The number of shapes");
        Require.Length(means.Length, _senders * LineLength, nameof(means));
        Require.Length(variances.Length, means.Length, nameof(variances));
        Require.Length(prior.Taps, _taps.Length, nameof(prior));
        Span<Complex32> gains = _gains.AsSpan(0, prior.Rank);
        float power = ComplexSpan.Energy(samples) / _length;
        if (!(power > 1e-30f && float.IsFinite(power)))
        {
            gains.Clear();
            Array.Clear(_taps);
            return new() { Taps = _taps, Gains = gains };
        }

        // Everything below is at unit power, so that the input's level changes nothing.
        float level = MathF.Sqrt(power), guess = Math.Max(LeastNoise, noiseVariance / power ?? 0.1f), noise = guess;
        TensorPrimitives.Divide(ComplexSpan.Floats(samples), level, ComplexSpan.Floats(_samples.AsSpan()));
        FillRegressors(means, prior);
        prior.Powers.CopyTo(_powers);
        SumUnknownPower(variances);
        for (int round = noiseVariance is null ? 3 : 2; round > 0; round--)
        {
            Weigh(noise);
            double parameters = Solve(prior, gains);
            SumUnknownPower(variances);
            (double measured, double freedom) = MeasureNoise(noise, parameters);
            double trust = noiseVariance is null ? 0 : SamplesInGuess;
            noise = Math.Max(LeastNoise, (float)(((measured * freedom) + (guess * trust)) / (freedom + trust)));
        }

        TensorPrimitives.Multiply(ComplexSpan.Floats(gains), level, ComplexSpan.Floats(gains));
        TensorPrimitives.Multiply(ComplexSpan.Floats(_taps.AsSpan()), level, ComplexSpan.Floats(_taps.AsSpan()));
        Weigh(noise);
        return Describe(gains, noise * power);
    }

    private int LineLength => _length + (_taps.Length / _senders) - 1;

    /// <summary>Where the symbols lie that a tap brings to the first sample.</summary>
    private int SourceOf(int tap) => (tap % _senders * LineLength) + LineLength - _length - (tap / _senders);

    private Span<Complex32> Regressor(int shape) => _regressors.AsSpan(shape * _length, _length);

    private void FillRegressors(ReadOnlySpan<Complex32> means, ChannelPrior prior)
    {
        for (int index = 0; index < prior.Rank; index++)
        {
            Regressor(index).Clear();
            ReadOnlySpan<Complex32> shape = prior.Shape(index);
            for (int tap = 0; tap < shape.Length; tap++)
            {
                if (!shape[tap].IsZero())
                {
                    ComplexSpan.AddScaled(means[SourceOf(tap)..], shape[tap], Regressor(index));
                }
            }
        }
    }

    private void SumUnknownPower(ReadOnlySpan<float> variances)
    {
        Array.Clear(_unknownPower);
        for (int tap = 0; tap < _powers.Length; tap++)
        {
            if (_powers[tap] > 0)
            {
                TensorPrimitives.MultiplyAdd(variances.Slice(SourceOf(tap), _length), _powers[tap], _unknownPower, _unknownPower);
            }
        }
    }

    private void Weigh(float noise)
    {
        for (int n = 0; n < _length; n++)
        {
            _weights[n] = 1 / (noise + _unknownPower[n]);
        }
    }

    /// <summary>Finds the gains, the taps and the samples that they predict; returns how many parameters the samples decided.</summary>
    private double Solve(ChannelPrior prior, Span<Complex32> gains)
    {
        int rank = gains.Length;
        for (int row = 0; row < rank; row++)
        {
            ComplexSpan.Multiply(Regressor(row), _weights, _weighted);
            _solution[row] = ComplexSpan.Correlate(_weighted, _samples).ToComplex();
            for (int column = 0; column <= row; column++)
            {
                _normal[(row * rank) + column] = ComplexSpan.Correlate(_weighted, Regressor(column)).ToComplex();
            }

            _normal[(row * rank) + row] += 1 / prior.GainVariance;
        }

        Cholesky.Factor(_normal, rank);
        Cholesky.Solve(_normal, _solution.AsSpan(0, rank));
        Array.Clear(_taps);
        Array.Clear(_model);
        double parameters = 0;
        for (int index = 0; index < rank; index++)
        {
            gains[index] = (Complex32)_solution[index];
            ComplexSpan.AddScaled(prior.Shape(index), gains[index], _taps);
            ComplexSpan.AddScaled(Regressor(index), gains[index], _model);
            double pivot = _normal[(index * rank) + index].Real;
            parameters += Math.Max(0, 1 - (1 / (prior.GainVariance * pivot * pivot)));
        }

        for (int tap = 0; tap < _taps.Length; tap++)
        {
            _powers[tap] = _taps[tap].MagnitudeSquared;
        }

        return parameters;
    }

    /// <summary>One step towards the likeliest noise level, given that sample n has the variance noise + unknown power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Noise, double Freedom) MeasureNoise(float noise, double parameters)
    {
        double residual = 0, unknown = 0, weights = 0, squares = 0;
        for (int n = 0; n < _length; n++)
        {
            double weight = 1 / (noise + _unknownPower[n]);
            weight *= weight;
            residual += weight * (_samples[n] - _model[n]).MagnitudeSquared;
            unknown += weight * _unknownPower[n];
            weights += weight;
            squares += weight * weight;
        }

        // The fit has taken some of the noise out of the residual.
        double samples = weights * weights / squares, freedom = Math.Max(samples - parameters, samples / 4);
        return (Math.Max(0, (residual * samples / freedom) - unknown) / weights, freedom);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ChannelFit Describe(ReadOnlySpan<Complex32> gains, float noiseVariance)
    {
        double weights = 0, squares = 0, energy = 0, residual = 0, signal = 0, time = 0, timeSquared = 0, turn = 0, turnByTime = 0;
        for (int n = 0; n < _length; n++)
        {
            double weight = _weights[n].Real, expected = weight * _model[n].MagnitudeSquared;
            double phaseError = weight * (_model[n].Conjugate() * _samples[n]).Imaginary;
            (weights, squares) = (weights + weight, squares + (weight * weight));
            energy += weight * _samples[n].MagnitudeSquared;
            residual += weight * (_samples[n] - _model[n]).MagnitudeSquared;
            (signal, time, timeSquared) = (signal + expected, time + (expected * n), timeSquared + (expected * n * n));
            (turn, turnByTime) = (turn + phaseError, turnByTime + (phaseError * n));
        }

        double total = 0, delay = 0;
        for (int tap = 0; tap < _taps.Length; tap++)
        {
            total += _powers[tap];
            delay += tap / _senders * (double)_powers[tap];
        }

        // The offset is the slope of a weighted straight line through the phase errors.
        double spread = signal > 0 ? timeSquared - (time * time / signal) : 0;
        return new()
        {
            Taps = _taps,
            Gains = gains,
            NoiseVariance = noiseVariance,
            Energy = ComplexSpan.Energy(_taps),
            Centroid = total > 0 ? delay / total : 0,
            Frequency = spread > 0 ? (turnByTime - (turn * time / signal)) / spread / (2 * Math.PI) : 0,
            FrequencyPrecision = 8 * Math.PI * Math.PI * spread,
            Explained = 1 - (residual / energy),
            Samples = weights * weights / squares,
        };
    }
}
