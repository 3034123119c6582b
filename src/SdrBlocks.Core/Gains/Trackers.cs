using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Gains;

/// <summary>What one path has learnt of an unknown channel from its own symbols, and what that makes of the next sample. N₀ is 1.</summary>
internal abstract class Tracker
{
    /// <summary>The values of a path's state.</summary>
    public abstract int Size { get; }

    /// <summary>The taps' sizes; for a channel that starts known, the taps.</summary>
    public abstract void SetTaps(ReadOnlySpan<Complex32> taps);

    /// <summary>Fills a cleared state for the first sample.</summary>
    public virtual void Start(Span<Complex32> state)
    {
    }

    /// <summary>Takes in a symbol from before the first sample.</summary>
    public virtual void Precede(Span<Complex32> state, Complex32 point)
    {
    }

    /// <summary>Adds the sample's log-likelihood under each of some points, after so many samples.</summary>
    public abstract void Score(
        ReadOnlySpan<Complex32> state, long seen, Complex32 sample, ReadOnlySpan<Complex32> points, Span<float> scores);

    /// <summary>Takes in a sample and its symbol.</summary>
    public abstract void Learn(Span<Complex32> state, Complex32 sample, Complex32 point);
}

/// <summary>
/// Keeps the last samples, newest first, each turned back by its symbol; and then those symbols' energies
/// (Ferrari, Colavolpe and Raheli 2005).
/// </summary>
internal abstract class FiniteMemory(int depth) : Tracker
{
    public override int Size => 2 * Depth;

    protected int Depth { get; } = depth;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Learn(Span<Complex32> state, Complex32 sample, Complex32 point)
    {
        for (int i = state.Length - 1; i > 0; i--)
        {
            state[i] = state[i - 1];
        }

        (state[0], state[Depth]) = (sample * point.Conjugate(), point.MagnitudeSquared);
    }
}

/// <summary>
/// Predicts the gain linearly: (56) of Anastasopoulos and others 2007. Where the symbols' energies differ, each path has its own predictor.
/// </summary>
internal sealed class PredictiveMetric(GainStatistics statistics, int depth, bool hasConstantEnergy) : FiniteMemory(depth)
{
    private readonly GainPredictor _predictor = new(statistics, depth);
    private readonly int[] _offsets = [.. Enumerable.Range(1, depth)];
    private readonly double[] _noises = new double[depth];
    private readonly double[] _weights = new double[depth];
    private float _power;
    private float _error;
    private float _logVariance;
    private int _order = -1;

    public override void SetTaps(ReadOnlySpan<Complex32> taps) => (_power, _order) = (Math.Max(taps[0].MagnitudeSquared, 1e-9f), -1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(
        ReadOnlySpan<Complex32> state, long seen, Complex32 sample, ReadOnlySpan<Complex32> points, Span<float> scores)
    {
        int order = (int)Math.Min(seen, Depth);
        if (order != _order || !hasConstantEnergy)
        {
            Design(state.Slice(Depth, order));
        }

        Complex32 gain = 0;
        for (int i = 0; i < order; i++)
        {
            gain += state[i] * (float)_weights[i];
        }

        for (int i = 0; i < points.Length; i++)
        {
            float variance = 1 + (_error * points[i].MagnitudeSquared);
            scores[i] -= ((sample - (points[i] * gain)).MagnitudeSquared / variance)
                + (hasConstantEnergy ? _logVariance : MathF.Log(variance));
        }
    }

    private void Design(ReadOnlySpan<Complex32> energies)
    {
        _order = energies.Length;
        for (int i = 0; i < _order; i++)
        {
            _noises[i] = 1 / (_power * (energies[i].Real + 1e-9));
        }

        _error = _power * (float)_predictor.Design(_offsets.AsSpan(0, _order), _noises, _weights);
        _logVariance = MathF.Log(1 + _error);
        for (int i = 0; i < _order; i++)
        {
            _weights[i] /= energies[i].Real + 1e-9;
        }
    }
}

/// <summary>
/// Takes the gain for constant over the last samples, and averages over its phase and its size: (50) of Ferrari and others.
/// The paper has the symbols' energy inside I₀, where their correlation with the samples belongs.
/// </summary>
internal sealed class NoncoherentMetric(GainStatistics statistics, int depth) : FiniteMemory(depth)
{
    private float _steady;
    private float _fading;

    public override void SetTaps(ReadOnlySpan<Complex32> taps)
    {
        _fading = statistics.Fades ? taps[0].MagnitudeSquared / (float)(1 + statistics.RiceFactor) : 0;
        _steady = MathF.Sqrt(taps[0].MagnitudeSquared - _fading);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(
        ReadOnlySpan<Complex32> state, long seen, Complex32 sample, ReadOnlySpan<Complex32> points, Span<float> scores)
    {
        (Complex32 correlation, float energy) = (0, 0);
        for (int i = 0; i < Depth; i++)
        {
            (correlation, energy) = (correlation + state[i], energy + state[Depth + i].Real);
        }

        float before = Likelihood(correlation, energy);
        for (int i = 0; i < points.Length; i++)
        {
            scores[i] += Likelihood(correlation + (sample * points[i].Conjugate()), energy + points[i].MagnitudeSquared) - before;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Likelihood(Complex32 correlation, float energy)
    {
        (float spread, float power) = (1 + (_fading * energy), correlation.MagnitudeSquared);
        return ((_fading / spread * power) - (_steady * _steady * energy / spread))
            + (_steady > 0 ? Bessel.LogI0(2 * _steady * MathF.Sqrt(power) / spread) : 0) - (_fading > 0 ? MathF.Log(spread) : 0);
    }
}
