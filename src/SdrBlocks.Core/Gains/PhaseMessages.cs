using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>The sum-product algorithm on a ring of phase levels, with the lanes across them: (35) to (39) of the same.</summary>
internal sealed class DiscretePhaseMessages : IGainMessages
{
    /// <summary>No level is ever ruled out, so that the recursions recover from a jump, and no value becomes denormal.</summary>
    private const float Floor = 1e-12f, LogFloor = -27;

    private readonly int _levels;
    private readonly int _points;
    private readonly float[] _cosines;
    private readonly float[] _sines;
    private readonly float[] _steps;
    private readonly float[] _likelihoods;
    private readonly float[] _weights;
    private readonly float[] _forward;
    private readonly float[] _backward;
    private readonly float[] _ring;
    private int _reach;

    /// <summary>The levels are a multiple of 16, which fills vectors of any width.</summary>
    public DiscretePhaseMessages(int capacity, int points, int levels)
    {
        Trellis.RequireWorkspace((long)capacity * levels * (points + 1));
        (_levels, _points) = (levels, points);
        _cosines = [.. Enumerable.Range(0, levels).Select(level => Mixer.Phasor((double)level / levels).Real)];
        _sines = [.. Enumerable.Range(0, levels).Select(level => Mixer.Phasor((double)level / levels).Imaginary)];
        (_likelihoods, _forward) = (new float[capacity * points * levels], new float[(capacity + 1) * levels]);
        (_backward, _ring, _steps) = (new float[levels], new float[3 * levels], new float[levels + 1]);
        _weights = new float[capacity * points];
    }

    /// <summary>A step of less than a level has its variance only if it is sometimes a whole one.</summary>
    public void SetStatistics(GainStatistics statistics)
    {
        double deviation = statistics.PhaseStepRadians * _levels / (2 * Math.PI), jump = deviation * deviation / 2;
        _reach = deviation < 0.7 ? 1 : Math.Min(_levels / 2, (int)Math.Ceiling(4 * deviation));
        for (int step = -_reach; step <= _reach; step++)
        {
            _steps[_reach + step] = (float)(deviation >= 0.7 ? Math.Exp(-step * step / (4 * jump)) : step == 0 ? 1 - (2 * jump) : jump);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(in Stretch stretch, Span<float> scores)
    {
        int length = stretch.Samples.Length;
        _forward.AsSpan(0, _levels).Fill(1);
        for (int n = 0; n < length; n++)
        {
            FillLikelihoods(stretch, n, scores.Slice(n * _points, _points));
            Pass(_forward.AsSpan(n * _levels, _levels), n, _forward.AsSpan((n + 1) * _levels, _levels));
        }

        Array.Fill(_backward, 1);
        ReadOnlySpan<Vector<float>> backward = Vectors(_backward);
        for (int n = length - 1; n >= 0; n--)
        {
            ReadOnlySpan<Vector<float>> forward = Vectors(_forward.AsSpan(n * _levels, _levels));
            for (int point = 0; point < _points; point++)
            {
                ReadOnlySpan<Vector<float>> likelihood = Likelihood(n, point);
                Vector<float> sum = default;
                for (int i = 0; i < likelihood.Length; i++)
                {
                    sum += forward[i] * backward[i] * likelihood[i];
                }

                scores[(n * _points) + point] += MathF.Log(Vector.Sum(sum) + 1e-37f);
            }

            Pass(_backward, n, _backward);
        }
    }

    private static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    private Span<Vector<float>> Likelihood(int n, int point) => Vectors(_likelihoods.AsSpan(((n * _points) + point) * _levels, _levels));

    /// <summary>Each point's likelihoods are scaled to a peak of 1, whose logarithm starts its score.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillLikelihoods(in Stretch stretch, int n, Span<float> peaks)
    {
        ReadOnlySpan<Vector<float>> cosines = Vectors(_cosines), sines = Vectors(_sines);
        for (int point = 0; point < _points; point++)
        {
            Complex32 sent = stretch.Points[point] * stretch.Amplitudes[n], turned = stretch.Samples[n] * sent.Conjugate() * 2;
            float size = MathF.Sqrt(turned.MagnitudeSquared);
            peaks[point] = size - sent.MagnitudeSquared;
            Span<Vector<float>> likelihood = Likelihood(n, point);
            for (int i = 0; i < likelihood.Length; i++)
            {
                Vector<float> exponent = (cosines[i] * turned.Real) + (sines[i] * turned.Imaginary) - new Vector<float>(size);
                likelihood[i] = FastExp.Of(Vector.MaxNative(exponent, new(LogFloor)));
            }
        }

        // Points of one energy have one peak.
        for (int point = 0, place = n * _points; point < _points; point++, place++)
        {
            float apart = Math.Clamp(peaks[point] - peaks[0], LogFloor, -LogFloor);
            _weights[place] = (stretch.Chance(n, point) + Floor) * (Math.Abs(apart) < 1e-4f ? 1 : MathF.Exp(apart));
        }
    }

    /// <summary>Multiplies a message by what a sample says of the phase, and moves it one step on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pass(Span<float> message, int n, Span<float> next)
    {
        Span<Vector<float>> ring = Vectors(_ring), source = Vectors(message), target = Vectors(next);
        Vector<float> total = default;
        for (int i = 0; i < source.Length; i++)
        {
            Vector<float> heard = default;
            for (int point = 0; point < _points; point++)
            {
                heard += Likelihood(n, point)[i] * _weights[(n * _points) + point];
            }

            total += ring[i] = ring[source.Length + i] = ring[(2 * source.Length) + i] = source[i] * heard;
        }

        float scale = 1 / (Vector.Sum(total) + 1e-37f);
        for (int i = 0, first = _levels - _reach; i < target.Length; i++, first += Vector<float>.Count)
        {
            Vector<float> moved = default;
            for (int step = 0; step <= 2 * _reach; step++)
            {
                moved += new Vector<float>(_ring, first + step) * _steps[step];
            }

            target[i] = (moved * scale) + new Vector<float>(Floor);
        }
    }
}

/// <summary>
/// The EM estimate of a phase that is taken for constant over a window around each symbol. It starts from the priors alone.
/// </summary>
internal sealed class EmWindow(int capacity, int reach, int rounds) : IGainMessages
{
    private readonly Complex[] _sums = new Complex[capacity + 1];
    private readonly Complex32[] _means = new Complex32[capacity];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(in Stretch stretch, Span<float> scores)
    {
        (int length, int points) = (stretch.Samples.Length, stretch.Points.Length);
        stretch.Means[..length].CopyTo(_means);
        for (int round = 1; round <= rounds; round++)
        {
            for (int n = 0; n < length; n++)
            {
                _sums[n + 1] = _sums[n] + (stretch.Samples[n] * _means[n].Conjugate()).ToComplex();
            }

            for (int n = 0; n < length; n++)
            {
                var sum = (Complex32)(_sums[Math.Min(length, n + reach + 1)] - _sums[Math.Max(0, n - reach)]);
                Complex32 gain = sum * (stretch.Amplitudes[n] / (MathF.Sqrt(sum.MagnitudeSquared) + 1e-20f));
                CoherentScores.Fill(stretch, n, gain, 0, scores.Slice(n * points, points));
                _means[n] = round < rounds ? CoherentScores.Mean(stretch, n, scores.Slice(n * points, points)) : 0;
            }
        }
    }
}

/// <summary>
/// The conventional receiver: a second-order loop on soft decisions. 
/// Known symbols tell it in which of the constellation's turns it has locked.
/// </summary>
internal sealed class CostasLoop(float rate) : IGainMessages
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(in Stretch stretch, Span<float> scores)
    {
        (int length, int points, float frequency) = (stretch.Samples.Length, stretch.Points.Length, 0);
        Complex32 known = 0, phasor = 0;
        for (int n = (int)Math.Min(length - 1, 4 / rate); n >= 0; n--)
        {
            phasor = (phasor * (1 - rate)) + (stretch.Samples[n] * stretch.Means[n].Conjugate());
        }

        phasor = phasor.MagnitudeSquared > 0 ? phasor / phasor.Magnitude : 1;
        for (int n = 0; n < length; n++)
        {
            Span<float> own = scores.Slice(n * points, points);
            Complex32 turned = stretch.Samples[n] * phasor.Conjugate();
            CoherentScores.Fill(stretch, n, phasor * stretch.Amplitudes[n], 0, own);
            float error =
                Math.Clamp((turned * CoherentScores.Mean(stretch, n, own).Conjugate()).Imaginary / (stretch.Amplitudes[n] + 1e-9f), -2, 2);
            frequency = Math.Clamp(frequency + (rate * rate / 64 * error), -rate, rate);
            Complex32 turn = new(1, (rate * error) + frequency);
            known = (known * (1 - (stretch.Means[n].MagnitudeSquared / 4))) + (turned * stretch.Means[n].Conjugate());
            if (known.Real < -2 * stretch.Amplitudes[n]
                || (points > 2 && Math.Abs(known.Imaginary) > known.Real + (2 * stretch.Amplitudes[n])))
            {
                (turn, known) = (turn * known, known.Magnitude);
            }

            phasor *= turn;
            phasor *= 1 / MathF.Sqrt(phasor.MagnitudeSquared);
        }
    }
}

/// <summary>The scores of a symbol's points, given a Gaussian estimate of its gain.</summary>
internal static class CoherentScores
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fill(in Stretch stretch, int n, Complex32 gain, float gainVariance, Span<float> scores)
    {
        for (int label = 0; label < scores.Length; label++)
        {
            Complex32 point = stretch.Points[label];
            float variance = 1 + (gainVariance * point.MagnitudeSquared);
            scores[label] = -((stretch.Samples[n] - (point * gain)).MagnitudeSquared / variance) - (variance > 1 ? MathF.Log(variance) : 0);
        }
    }

    /// <summary>The symbol's mean under those scores and its priors.</summary>
    public static Complex32 Mean(in Stretch stretch, int n, ReadOnlySpan<float> scores)
    {
        (float best, Complex32 sum, float total) = (FloatSpan.Max(scores), 0, 0);
        for (int label = 0; label < scores.Length; label++)
        {
            float weight = stretch.Chance(n, label) * MathF.Exp(float.MaxNative(scores[label] - best, -30));
            (sum, total) = (sum + (stretch.Points[label] * weight), total + weight);
        }

        return sum / total;
    }
}
