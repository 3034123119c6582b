using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// Judges the samples that lie between a survivor of the forward recursion and one of the backward recursion. N₀ is 1.
/// Each side comes with a phasor that turns its gain, so that differential encoders meet in one phase.
/// </summary>
internal abstract class Bridge(int capacity)
{
    private readonly Complex32[] _samples = new Complex32[capacity];
    private int _length;

    protected ReadOnlySpan<Complex32> Samples => _samples.AsSpan(0, _length);

    protected long Before { get; private set; }

    protected long After { get; private set; }

    /// <inheritdoc cref="Tracker.SetChannel"/>
    public abstract void SetChannel(ReadOnlySpan<Complex32> taps, GainStatistics statistics);

    /// <summary>Takes the samples between, and how many the survivors on each side have seen.</summary>
    public virtual void Open(ReadOnlySpan<Complex32> samples, long before, long after)
    {
        samples.CopyTo(_samples);
        (_length, Before, After) = (samples.Length, before, after);
    }

    /// <summary>Takes note of a backward survivor.</summary>
    public abstract void Await(int path, ReadOnlySpan<Complex32> future, Complex32 phasor);

    /// <summary>Takes a forward survivor across, on these symbols.</summary>
    public abstract void Cross(ReadOnlySpan<Complex32> past, ReadOnlySpan<Complex32> points, Complex32 phasor);

    /// <summary>The metric of that crossing, if it ends at this backward survivor.</summary>
    public abstract float Join(int path);
}

/// <summary>The samples between, given those on both sides, for a constant gain: Ferrari, Colavolpe and Raheli 2005, V-B.</summary>
internal sealed class NoncoherentBridge(NoncoherentMetric metric, int capacity, int paths) : Bridge(capacity)
{
    private readonly Correlation[] _futures = new Correlation[paths];
    private Correlation _past;
    private Correlation _crossed;

    public override void SetChannel(ReadOnlySpan<Complex32> taps, GainStatistics statistics) => metric.SetChannel(taps, statistics);

    public override void Await(int path, ReadOnlySpan<Complex32> future, Complex32 phasor) =>
        _futures[path] = After == 0 ? default : metric.Sum(future, After).Turned(phasor);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Cross(ReadOnlySpan<Complex32> past, ReadOnlySpan<Complex32> points, Complex32 phasor)
    {
        _past = metric.Sum(past, Before).Turned(phasor);
        _crossed = _past + Correlation.Of(Samples, points).Turned(phasor);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override float Join(int path) => metric.Likelihood(_crossed + _futures[path]) - metric.Likelihood(_past + _futures[path]);
}

/// <summary>
/// The same by smoothing, (40) to (48): each sample's gain is estimated from all before it and from those beyond the bridge.
/// For PSK the weights are fixed, so each side's share is summed only once.
/// </summary>
internal sealed class PredictiveBridge(FiniteMemory metric, int capacity, int paths) : Bridge(capacity)
{
    private readonly int _most = (2 * metric.Depth) + capacity;
    private readonly GainPredictor _predictor = new(metric.Depth + capacity);

    /// <summary>The future's turned samples, then the past's, then those between: each estimate takes all that precede its own.</summary>
    private readonly Complex32[] _turned = new Complex32[(2 * metric.Depth) + capacity];
    private readonly float[] _energies = new float[(2 * metric.Depth) + capacity];
    private readonly int[] _offsets = new int[(2 * metric.Depth) + capacity];
    private readonly double[] _noises = new double[(2 * metric.Depth) + capacity];
    private readonly double[] _designed = new double[(2 * metric.Depth) + capacity];

    /// <summary>For each sample between, the weights that make its error of unit variance.</summary>
    private readonly float[] _whiteners = new float[capacity * ((2 * metric.Depth) + capacity)];
    private readonly Complex32[] _crossed = new Complex32[capacity];
    private readonly Complex32[] _awaited = new Complex32[paths * Math.Max(capacity, metric.Size)];
    private readonly int _stride = Math.Max(capacity, metric.Size);
    private (int Future, int Past, int Between) _counts;
    private float _power;

    public override void SetChannel(ReadOnlySpan<Complex32> taps, GainStatistics statistics)
    {
        _predictor.SetStatistics(statistics);
        (_power, _counts) = (Math.Max(taps[0].MagnitudeSquared, 1e-9f), default);
    }

    public override void Open(ReadOnlySpan<Complex32> samples, long before, long after)
    {
        base.Open(samples, before, after);
        (int, int, int) counts = ((int)Math.Min(after, metric.Depth), (int)Math.Min(before, metric.Depth), samples.Length);
        if (counts != _counts)
        {
            _counts = counts;
            Array.Fill(_energies, 1);
            Design();
        }
    }

    public override void Await(int path, ReadOnlySpan<Complex32> future, Complex32 phasor)
    {
        if (metric.HasConstantEnergy)
        {
            Whiten(future[.._counts.Future], 0, phasor, _awaited.AsSpan(path * _stride));
        }
        else
        {
            future.CopyTo(_awaited.AsSpan(path * _stride));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Cross(ReadOnlySpan<Complex32> past, ReadOnlySpan<Complex32> points, Complex32 phasor)
    {
        (int first, int before, int between) = _counts;
        ReadOnlySpan<Complex32> samples = Samples;
        for (int age = 0; age < before; age++)
        {
            (_turned[first + age], _energies[first + age]) = (past[age], metric.EnergyAt(past, age));
        }

        for (int i = 0; i < between; i++)
        {
            (_turned[first + before + i], _energies[first + before + i]) = Correlation.Of(samples[i], points[i]);
        }

        Whiten(_turned.AsSpan(first, before + between), first, phasor, _crossed);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override float Join(int path)
    {
        ReadOnlySpan<Complex32> awaited = _awaited.AsSpan(path * _stride, _stride);
        float score = metric.HasConstantEnergy ? 0 : Redesign(awaited);
        for (int i = 0; i < _counts.Between; i++)
        {
            score -= (metric.HasConstantEnergy ? _crossed[i] + awaited[i] : _crossed[i]).MagnitudeSquared;
        }

        return score;
    }

    /// <summary>Symbols of different energies need weights for each pair of survivors.</summary>
    private float Redesign(ReadOnlySpan<Complex32> future)
    {
        for (int age = 0; age < _counts.Future; age++)
        {
            (_turned[age], _energies[age]) = (future[age], metric.EnergyAt(future, age));
        }

        float logVariance = Design();
        Whiten(_turned.AsSpan(0, _counts.Future + _counts.Past + _counts.Between), 0, 1, _crossed);
        return -logVariance;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Whiten(ReadOnlySpan<Complex32> turned, int first, Complex32 phasor, Span<Complex32> errors)
    {
        for (int i = 0; i < _counts.Between; i++)
        {
            ReadOnlySpan<float> weights = _whiteners.AsSpan((i * _most) + first, turned.Length);
            Complex32 error = 0;
            for (int j = 0; j < turned.Length; j++)
            {
                error += turned[j] * weights[j];
            }

            errors[i] = error * phasor;
        }
    }

    /// <summary>Returns the sum of the logarithms of the errors' variances.</summary>
    private float Design()
    {
        (int future, int past, int between) = _counts;
        float logVariance = 0;
        for (int i = 0, own = future + past; i < between; i++, own++)
        {
            for (int j = 0; j < own; j++)
            {
                _offsets[j] = (j < future ? between + j : j < future + past ? future - j - 1 : j - future - past) - i;
                _noises[j] = 1 / (_power * (_energies[j] + 1e-9));
            }

            double energy = _energies[own] + 1e-9;
            double variance = 1 + (energy * _power * _predictor.Design(_offsets.AsSpan(0, own), _noises, _designed));
            Span<float> weights = _whiteners.AsSpan(i * _most, _most);
            weights.Clear();
            weights[own] = (float)(1 / Math.Sqrt(energy * variance));
            for (int j = 0; j < own; j++)
            {
                weights[j] = (float)(-weights[own] * energy * _designed[j] / (_energies[j] + 1e-9));
            }

            logVariance += (float)Math.Log(variance);
        }

        return logVariance;
    }
}

/// <summary>
/// The forward tracker goes on across, and the binding term weighs how well the two estimates of the last gain agree:
/// (28) of Anastasopoulos and others 2007.
/// </summary>
internal sealed class AdaptiveBridge(TapTracker tracker, int capacity, int paths) : Bridge(capacity)
{
    private readonly Belief[] _futures = new Belief[paths];
    private readonly Complex32[] _state = new Complex32[tracker.Size];
    private readonly float[] _score = new float[1];
    private Belief _crossed;

    public override void SetChannel(ReadOnlySpan<Complex32> taps, GainStatistics statistics) => tracker.SetChannel(taps, statistics);

    /// <summary>What a backward tracker predicts is the gain of the bridge's last sample.</summary>
    public override void Await(int path, ReadOnlySpan<Complex32> future, Complex32 phasor)
    {
        (Complex32 mean, float variance) = tracker.Prediction(future);
        _futures[path] = new(mean * phasor, variance, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Cross(ReadOnlySpan<Complex32> past, ReadOnlySpan<Complex32> points, Complex32 phasor)
    {
        ReadOnlySpan<Complex32> samples = Samples;
        _score[0] = 0;
        if (samples.Length > 1)
        {
            tracker.Score(past, Before, samples[..^1], points, _score);
            tracker.Learn(past, _state, samples[..^1], points);
            past = _state;
        }

        ((Complex32 mean, float variance), Complex32 point) = (tracker.Prediction(past), points[samples.Length - 1]);
        (Complex32 error, float spread) = (samples[^1] - (point * mean), 1 + (variance * point.MagnitudeSquared));
        mean += error * point.Conjugate() * (variance / spread);
        _crossed = new(mean * phasor, variance / spread, _score[0] - (error.MagnitudeSquared / spread) - MathF.Log(spread));
    }

    /// <summary>The integral of the two densities over the prior, which both of them hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override float Join(int path)
    {
        ref Belief future = ref _futures[path];
        double precision = _crossed.Precision + Math.Max(0, future.Precision - tracker.PriorPrecision);
        Complex pull = _crossed.Pull + future.Pull;
        return (float)((((pull.Real * pull.Real) + (pull.Imaginary * pull.Imaginary)) / precision) + _crossed.Level + future.Level)
            - MathF.Log((float)precision);
    }

    /// <summary>A Gaussian density, as the terms of its exponent. They cancel to many digits, and so are doubles.</summary>
    private readonly struct Belief(Complex32 mean, float variance, float score)
    {
        public double Precision { get; } = 1.0 / variance;

        public Complex Pull { get; } = mean.ToComplex() / variance;

        public double Level { get; } =
            score - MathF.Log(variance) - ((((double)mean.Real * mean.Real) + ((double)mean.Imaginary * mean.Imaginary)) / variance);
    }
}
