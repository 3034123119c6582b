using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace SdrBlocks.Core.Estimation;

/// <summary>
/// Learns a fading channel from good estimates, as the prior for poorer ones: the few shapes that its taps take, how fast they drift,
/// and the noise level. The estimates should have had a flat prior.
/// </summary>
/// <param name="taps">The length of the channel.</param>
public sealed class ChannelStatistics(int taps)
{
    /// <summary>
    /// What is kept of the past at each new estimate. The noise changes at once when a radio's gain does; the paths' shape is slow.
    /// </summary>
    private const double Memory = 0.97, NoiseMemory = 0.7;

    /// <summary>A shape with less than this share of the power is left out.</summary>
    private const double LeastShare = 1e-3;

    private readonly Complex[] _covariance = new Complex[taps * taps];
    private double _estimates;
    private double _error;
    private double _noise;
    private double _noiseWeight;
    private double _turning;
    private double _turningPrecision;

    /// <summary>The recent mean of the noise variance.</summary>
    public float NoiseVariance => (float)(_noise / _noiseWeight);

    /// <summary>The mean of the channel's energy.</summary>
    public double Energy => Math.Max(Total - (taps * _error), LeastShare * Total) / _estimates;

    private double Total => Enumerable.Range(0, taps).Sum(PowerOf);

    /// <summary>Takes in an estimate.</summary>
    public void Add(ChannelFit fit)
    {
        for (int i = 0; i < _covariance.Length; i++)
        {
            _covariance[i] = (Memory * _covariance[i]) + (fit.Taps[i / taps].ToComplex() * fit.Taps[i % taps].Conjugate().ToComplex());
        }

        (_estimates, _error) = ((Memory * _estimates) + 1, (Memory * _error) + fit.GainError);
        (_noise, _noiseWeight) = ((NoiseMemory * _noise) + fit.NoiseVariance, (NoiseMemory * _noiseWeight) + 1);

        // In units of its own variance, the square of a measured frequency has the mean 1 if the channel stands still.
        _turning = (Memory * _turning) + (fit.Frequency * fit.Frequency * fit.FrequencyPrecision) - 1;
        _turningPrecision = (Memory * _turningPrecision) + fit.FrequencyPrecision;
    }

    /// <summary>
    /// The prior so far: the eigenvectors of the taps' covariance that stand out of the estimates' errors.
    /// While the estimates are few, it also allows each tap the power of its neighbours, in any phase.
    /// </summary>
    public ChannelPrior Prior()
    {
        double total = Total;
        Require.That(total > 0, "A prior needs an estimate that was not silent.");
        Evd<Complex> modes = Matrix<Complex>.Build.Dense(taps, taps, (row, column) =>
            (row == column ? PowerOf(row) + Allowance(row) : _covariance[(row * taps) + column]) / total).Evd(Symmetricity.Hermitian);

        // Errors alone spread the eigenvalues upwards, the more so the fewer the estimates are.
        double error = _error / total, least = Math.Max(LeastShare, error * (1 + Math.Sqrt(taps / _estimates)));
        (double Power, Complex[] Shape)[] kept = [.. Enumerable.Range(0, taps)
            .OrderByDescending(mode => modes.EigenValues[mode].Real)
            .Where((mode, rank) => rank == 0 || modes.EigenValues[mode].Real > least)
            .Select(mode => (Math.Max(LeastShare, modes.EigenValues[mode].Real - error), modes.EigenVectors.Column(mode).ToArray()))];
        var prior = ChannelPrior.OfShapes(
            [.. kept.Select(mode => mode.Shape.Select(tap => (Complex32)(tap * Math.Sqrt(mode.Power))).ToArray())]);

        // The phase shows half of a gain's change, and the common phase of several paths only their mean.
        double paths = Math.Pow(kept.Sum(mode => mode.Power), 2) / kept.Sum(mode => mode.Power * mode.Power);
        bool drifts = _turning > 2 * Math.Sqrt(_estimates);
        return drifts ? prior.Drifting(Math.Min(1, 2 * Math.PI * Math.Sqrt(2 * paths * _turning / _turningPrecision))) : prior;
    }

    private double PowerOf(int tap) => tap >= 0 && tap < taps ? _covariance[tap * (taps + 1)].Real : 0;

    private double Allowance(int tap) => (PowerOf(tap - 1) + PowerOf(tap) + PowerOf(tap + 1)) / (3 * _estimates * _estimates);
}
