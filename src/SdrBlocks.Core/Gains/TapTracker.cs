using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// Follows the taps along one path: per-survivor processing (Anastasopoulos and others 2007, IV-A.1). A state is the taps, the symbols
/// that they meet, a loop's frequency, and the covariance of the taps' errors. One tap with statistics starts unknown; else the taps
/// start as they are given. LMS and the loop keep only the variance of such a start, and average its samples until their rate is faster.
/// </summary>
/// <param name="kind">How it learns.</param>
/// <param name="length">The taps.</param>
/// <param name="rate">The share of each error that LMS and the loop take in, and of its past that RLS forgets.</param>
internal sealed class TapTracker(TrackerKind kind, int length, float rate)
    : Tracker((2 * length) + 1 + (kind is TrackerKind.Kalman or TrackerKind.Rls ? length * length : 1))
{
    private readonly Complex32[] _given = new Complex32[length];
    private readonly Complex32[] _gain = new Complex32[length];
    private readonly bool _hasCovariance = kind is TrackerKind.Kalman or TrackerKind.Rls;
    private GainStatistics? _statistics;
    private float _rho = 1;

    /// <summary>The precision that a single gain has before any sample. Only the Kalman filter keeps that prior.</summary>
    public float PriorPrecision => kind == TrackerKind.Kalman ? 1 / Math.Max(_given[0].MagnitudeSquared, 1e-9f) : 0;

    private bool StartsUnknown => _statistics is not null && length == 1;

    public override void SetChannel(ReadOnlySpan<Complex32> taps, GainStatistics? statistics)
    {
        taps[..length].CopyTo(_given);
        (_rho, _statistics) = (statistics == _statistics ? _rho : (float)(statistics?.Correlation(1) ?? 1), statistics);
    }

    /// <summary>
    /// A single gain at the next sample, and its variance. LMS and the loop are given that of RLS with their rate.
    /// </summary>
    public (Complex32 Mean, float Variance) Prediction(ReadOnlySpan<Complex32> state) =>
        (state[0], Math.Max(Math.Max(state[^1].Real, _hasCovariance ? 0 : rate / (1 - rate)), 1e-9f));

    public override void Start(Span<Complex32> state)
    {
        for (int tap = 0; tap < length; tap++)
        {
            state[tap] = StartsUnknown ? 0 : _given[tap];
            if (_hasCovariance || StartsUnknown)
            {
                state[Covariance(tap, tap)] = StartsUnknown ? _given[tap].MagnitudeSquared : kind == TrackerKind.Rls ? rate : 0;
            }
        }
    }

    public override void Precede(Span<Complex32> state, Complex32 point)
    {
        Span<Complex32> symbols = state.Slice(length, length);
        symbols[0] = point;
        symbols[..^1].CopyTo(symbols[1..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(
        ReadOnlySpan<Complex32> state, long seen, Complex32 sample, ReadOnlySpan<Complex32> points, Span<float> scores)
    {
        // The variance of the sample is quadratic in the new point.
        ReadOnlySpan<Complex32> symbols = state.Slice(length, length);
        (float constant, Complex32 linear, float square) = (1, 0, _hasCovariance ? state[Covariance(0, 0)].Real : 0);
        for (int tap = 1; tap < length; tap++)
        {
            sample -= state[tap] * symbols[tap];
            for (int other = 1; _hasCovariance && other < length; other++)
            {
                constant += (symbols[tap] * state[Covariance(tap, other)] * symbols[other].Conjugate()).Real;
            }

            linear += _hasCovariance ? state[Covariance(0, tap)] * symbols[tap].Conjugate() : 0;
        }

        for (int i = 0; i < points.Length; i++)
        {
            float variance = Math.Max(1, constant + (2 * (points[i] * linear).Real) + (square * points[i].MagnitudeSquared));
            scores[i] -= ((sample - (points[i] * state[0])).MagnitudeSquared / variance) + (variance > 1 ? MathF.Log(variance) : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Learn(
        ReadOnlySpan<Complex32> state, Span<Complex32> next, ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> points)
    {
        state.CopyTo(next);
        for (int i = 0; i < samples.Length; i++)
        {
            Learn(next, samples[i], points[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn(Span<Complex32> state, Complex32 sample, Complex32 point)
    {
        Span<Complex32> taps = state[..length], symbols = state.Slice(length, length);
        (symbols[0], Complex32 expected, float energy) = (point, 0, 0);
        for (int tap = 0; tap < length; tap++)
        {
            (expected, energy) = (expected + (taps[tap] * symbols[tap]), energy + taps[tap].MagnitudeSquared);
        }

        // A loop cannot turn a gain of zero, which is what silence leaves it, so it starts again.
        if (kind == TrackerKind.Pll && StartsUnknown && energy == 0)
        {
            state[^1] = Math.Max(1, _given[0].MagnitudeSquared);
        }

        bool filters = _hasCovariance || state[^1].Real > rate;
        if (filters)
        {
            Filter(state, sample - expected);
        }
        else if (kind == TrackerKind.Pll)
        {
            // A second-order loop with a damping of 0.7.
            float error = Math.Clamp((sample * expected.Conjugate()).Imaginary / (energy + 1e-9f), -2, 2);
            state[2 * length] = Math.Clamp(state[2 * length].Real + (rate * rate / 2 * error), -rate, rate);
            Complex32 turn = Mixer.Phasor(((rate * error) + state[2 * length].Real) / (2 * Math.PI));
            turn *= MathF.Sqrt(Numerics.ComplexSpan.Energy(_given) / (energy + 1e-30f));
            Numerics.ComplexSpan.AddScaled(taps, turn - 1, taps);
        }

        for (int tap = 0; !filters && kind == TrackerKind.Lms && tap < length; tap++)
        {
            taps[tap] += (sample - expected) * symbols[tap].Conjugate() * (rate / length);
        }

        Precede(state, point);
    }

    private int Covariance(int row, int column) => (2 * length) + 1 + (row * length) + column;

    /// <summary>(26) and (27). RLS is the same filter for taps that stay, with a covariance that grows instead.</summary>
    private void Filter(Span<Complex32> state, Complex32 error)
    {
        float variance = 1;
        for (int row = 0; row < length; row++)
        {
            _gain[row] = 0;
            for (int column = 0; column < length; column++)
            {
                _gain[row] += state[Covariance(row, column)] * state[length + column].Conjugate();
            }

            variance += (state[length + row] * _gain[row]).Real;
        }

        // Symbols that tell nothing of some direction must not let its variance grow without end.
        (float kept, float grown) = kind == TrackerKind.Kalman ? (_rho, _rho * _rho)
            : (1, kind != TrackerKind.Rls || state[^1].Real > 100 ? 1 : 1 / (1 - rate));
        variance = Math.Max(1, variance);
        for (int row = 0; row < length; row++)
        {
            state[row] = (state[row] + (_gain[row] * error / variance)) * kept;
            for (int column = 0; column < length; column++)
            {
                ref Complex32 entry = ref state[Covariance(row, column)];
                entry = (entry - (_gain[row] * _gain[column].Conjugate() / variance)) * grown;
            }

            ref Complex32 own = ref state[Covariance(row, row)];
            own = Math.Max(0, own.Real) + ((1 - (kept * kept)) * _given[row].MagnitudeSquared);
        }
    }
}
