using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// Keeps the last samples, newest first, each turned back by its symbol; and then those symbols' energies, if they differ
/// (Ferrari, Colavolpe and Raheli 2005).
/// </summary>
internal abstract class FiniteMemory(int depth, bool hasConstantEnergy) : Tracker(hasConstantEnergy ? depth : 2 * depth)
{
    public int Depth { get; } = depth;

    public bool HasConstantEnergy { get; } = hasConstantEnergy;

    /// <summary>The energy of a symbol that the state holds.</summary>
    public float EnergyAt(ReadOnlySpan<Complex32> state, int age) => HasConstantEnergy ? 1 : state[Depth + age].Real;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Learn(
        ReadOnlySpan<Complex32> state, Span<Complex32> next, ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> points)
    {
        Shift(state, next, samples.Length);
        for (int age = 0, i = samples.Length - 1; i >= 0 && age < Depth; age++, i--)
        {
            next[age] = samples[i] * points[i].Conjugate();
            if (!HasConstantEnergy)
            {
                next[Depth + age] = points[i].MagnitudeSquared;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void Shift(ReadOnlySpan<Complex32> state, Span<Complex32> next, int places)
    {
        for (int i = places; i < next.Length; i++)
        {
            next[i] = state[i - places];
        }
    }
}

/// <summary>
/// Predicts the gain linearly: (56) of Anastasopoulos and others 2007. Where the symbols' energies differ, each path has its own predictor.
/// </summary>
internal sealed class PredictiveMetric(int depth, bool hasConstantEnergy) : FiniteMemory(depth, hasConstantEnergy)
{
    private readonly GainPredictor _predictor = new(depth);
    private readonly int[] _offsets = [.. Enumerable.Range(1, depth)];
    private readonly double[] _noises = new double[depth];
    private readonly double[] _designed = new double[depth];
    private readonly float[] _weights = new float[depth];
    private float _power;
    private float _error;
    private float _precision;
    private int _order = -1;

    public override void SetChannel(ReadOnlySpan<Complex32> taps, GainStatistics? statistics)
    {
        _predictor.SetStatistics(statistics!);
        (_power, _order) = (Math.Max(taps[0].MagnitudeSquared, 1e-9f), -1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(
        ReadOnlySpan<Complex32> state, long seen, Complex32 sample, ReadOnlySpan<Complex32> points, Span<float> scores)
    {
        int order = (int)Math.Min(seen, Depth);
        if (order != _order || !HasConstantEnergy)
        {
            Design(state, order);
        }

        Complex32 gain = 0;
        for (int i = 0; i < order; i++)
        {
            gain += state[i] * _weights[i];
        }

        for (int i = 0; i < points.Length; i++)
        {
            float distance = (sample - (points[i] * gain)).MagnitudeSquared, variance = 1 + (_error * points[i].MagnitudeSquared);
            scores[i] -= HasConstantEnergy ? distance * _precision : (distance / variance) + MathF.Log(variance);
        }
    }

    /// <summary>The weights that all paths share after so many samples, and the inverse of the variance of a sample's error.</summary>
    public (ReadOnlyMemory<float> Weights, float Precision) PskPredictor(long seen)
    {
        if (Math.Min(seen, Depth) != _order)
        {
            Design([], (int)Math.Min(seen, Depth));
        }

        return (_weights.AsMemory(0, _order), _precision);
    }

    private void Design(ReadOnlySpan<Complex32> state, int order)
    {
        for (int i = 0; i < order; i++)
        {
            _noises[i] = 1 / (_power * (EnergyAt(state, i) + 1e-9));
        }

        (_order, _error) = (order, _power * (float)_predictor.Design(_offsets.AsSpan(0, order), _noises, _designed));
        _precision = 1 / (1 + _error);
        for (int i = 0; i < order; i++)
        {
            _weights[i] = (float)(_designed[i] / (EnergyAt(state, i) + 1e-9));
        }
    }
}

/// <summary>
/// Takes the gain for constant over the last samples, and averages over its phase and its size: (50) of Ferrari and others.
/// The paper has the symbols' energy inside I₀, where their correlation with the samples belongs.
/// If it maximises in place of averaging, it is the generalised likelihood ratio.
/// </summary>
internal class NoncoherentMetric(int depth, bool hasConstantEnergy, bool maximises = false) : FiniteMemory(depth, hasConstantEnergy)
{
    private float _steady;
    private float _fading;

    /// <summary>The weight of each of the last samples.</summary>
    public float[] Ones { get; } = [.. Enumerable.Repeat(1f, depth)];

    public sealed override void SetChannel(ReadOnlySpan<Complex32> taps, GainStatistics? statistics)
    {
        _fading = statistics!.Fades ? taps[0].MagnitudeSquared / (float)(1 + statistics.RiceFactor) : 0;
        _steady = MathF.Sqrt(taps[0].MagnitudeSquared - _fading);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Score(
        ReadOnlySpan<Complex32> state, long seen, Complex32 sample, ReadOnlySpan<Complex32> points, Span<float> scores)
    {
        Correlation past = Sum(state, seen);
        float before = Likelihood(past);
        for (int i = 0; i < points.Length; i++)
        {
            scores[i] += Likelihood(past + Correlation.Of(sample, points[i])) - before;
        }
    }

    /// <summary>All that a state holds, after so many samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Correlation Sum(ReadOnlySpan<Complex32> state, long seen)
    {
        (Complex32 sum, float energy) = (0, HasConstantEnergy ? Math.Min(seen, Depth) : 0);
        for (int i = 0; i < Depth; i++)
        {
            (sum, energy) = (sum + state[i], HasConstantEnergy ? energy : energy + state[Depth + i].Real);
        }

        return new(sum, energy);
    }

    /// <summary>The log-likelihood of some samples, but for terms that all paths share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Likelihood(Correlation correlation)
    {
        float power = correlation.Sum.MagnitudeSquared, steady = _steady * _steady * correlation.Energy;
        if (maximises)
        {
            return _fading > 0 ? power / (correlation.Energy + 1e-9f) : (2 * _steady * MathF.Sqrt(power)) - steady;
        }

        if (_fading == 0)
        {
            return Bessel.LogI0(2 * _steady * MathF.Sqrt(power)) - steady;
        }

        float share = 1 / (1 + (_fading * correlation.Energy));
        return (((_fading * power) - steady) * share) + (_steady > 0 ? Bessel.LogI0(2 * _steady * MathF.Sqrt(power) * share) : 0)
            + (HasConstantEnergy ? 0 : MathF.Log(share));
    }

    /// <summary>The same, in place, for the squared sums of paths that share one energy. They fill lines of a grid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Likelihoods(Span<float> powers, float energy)
    {
        float share = 1 / (1 + (_fading * energy));
        float ofPower = !maximises ? _fading * share : _fading > 0 ? 1 / (energy + 1e-9f) : 0;
        float ofSize = !maximises ? 2 * _steady * share : _fading > 0 ? 0 : 2 * _steady;
        foreach (ref Vector<float> power in MemoryMarshal.Cast<float, Vector<float>>(powers))
        {
            Vector<float> size = ofSize > 0 ? Vector.SquareRoot(power) * ofSize : default;
            power = (power * ofPower) + (ofSize > 0 && !maximises ? Bessel.LogI0(size) : size);
        }
    }
}

/// <summary>The same on a window of whole sections of the encoder's trellis: (25) of Colavolpe, Ferrari and Raheli 2001.</summary>
internal sealed class SectionMetric(int sections) : NoncoherentMetric(sections, hasConstantEnergy: false)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(
        ReadOnlySpan<Complex32> state, long seen, ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> points, Span<float> scores)
    {
        Correlation past = Sum(state, seen);
        float before = Likelihood(past);
        for (int branch = 0; branch < scores.Length; branch++)
        {
            scores[branch] += Likelihood(past + Correlation.Of(samples, points[(branch * samples.Length)..])) - before;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Learn(
        ReadOnlySpan<Complex32> state, Span<Complex32> next, ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> points)
    {
        Shift(state, next, 1);
        var section = Correlation.Of(samples, points);
        (next[0], next[Depth]) = (section.Sum, section.Energy);
    }
}

/// <summary>Some samples turned back by their symbols and added up, and those symbols' energy.</summary>
internal readonly record struct Correlation(Complex32 Sum, float Energy)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Correlation operator +(Correlation a, Correlation b) => new(a.Sum + b.Sum, a.Energy + b.Energy);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Correlation Of(Complex32 sample, Complex32 point) => new(sample * point.Conjugate(), point.MagnitudeSquared);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Correlation Of(ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> points)
    {
        Correlation total = default;
        for (int i = 0; i < samples.Length; i++)
        {
            total += Of(samples[i], points[i]);
        }

        return total;
    }

    public Correlation Turned(Complex32 phasor) => new(Sum * phasor, Energy);
}
