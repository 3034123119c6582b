using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// The predictive metric of PSK as a graph: (59) and (60) of Anastasopoulos and others 2007. It splits into a factor for each pair of
/// symbols within its depth, so the cost is linear in that. Each round passes all factors in the order of time.
/// </summary>
internal sealed class PairGraph : IGainMessages
{
    private readonly int _depth;
    private readonly int _points;
    private readonly int _rounds;
    private readonly Semiring _semiring;
    private readonly GainPredictor _predictor;
    private readonly int[] _offsets;
    private readonly double[] _noises;
    private readonly double[] _weights;
    private readonly float[] _couplings;

    /// <summary>For each factor, its message to its later symbol and then that to its earlier one.</summary>
    private readonly float[] _messages;
    private readonly float[] _beliefs;
    private readonly float[] _heard;

    public PairGraph(int capacity, int points, int depth, int rounds, Semiring semiring)
    {
        Trellis.RequireWorkspace(2L * capacity * depth * points);
        (_depth, _points, _rounds, _semiring, _predictor) = (depth, points, rounds, semiring, new(depth));
        (_offsets, _couplings) = ([.. Enumerable.Range(1, depth)], new float[depth]);
        (_noises, _weights) = (new double[depth], new double[depth]);
        (_messages, _beliefs, _heard) = (new float[2 * capacity * depth * points], new float[capacity * points], new float[2 * points]);
    }

    public void SetStatistics(GainStatistics statistics) => _predictor.SetStatistics(statistics);

    /// <summary>The weight of Re y[k] conj(c[k]) conj(y[k − i]) c[k − i] in the joint metric, for i from 1.</summary>
    public ReadOnlySpan<float> Couplings(float amplitude)
    {
        double power = (amplitude * amplitude) + 1e-9;
        Array.Fill(_noises, 1 / power);
        double variance = 1 + (power * _predictor.Design(_offsets, _noises, _weights));
        for (int i = 0; i < _depth; i++)
        {
            double coupling = _weights[i];
            for (int j = 0; j + i + 1 < _depth; j++)
            {
                coupling -= _weights[j] * _weights[j + i + 1];
            }

            _couplings[i] = (float)(2 * coupling / variance);
        }

        return _couplings;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(in Stretch stretch, Span<float> scores)
    {
        _messages.AsSpan(0, 2 * _depth * scores.Length).Clear();
        for (int i = 0; i < scores.Length; i++)
        {
            scores[i] = _beliefs[i] = MathF.Log(stretch.Chances[i] + 1e-30f);
        }

        float amplitude = -1;
        for (int round = 0; round < _rounds; round++)
        {
            for (int later = 1; later < stretch.Samples.Length; later++)
            {
                if (stretch.Amplitudes[later] != amplitude)
                {
                    Couplings(amplitude = stretch.Amplitudes[later]);
                }

                for (int apart = 1; apart <= Math.Min(later, _depth); apart++)
                {
                    Update(stretch, later, apart);
                }
            }
        }

        for (int i = 0; i < scores.Length; i++)
        {
            scores[i] = _beliefs[i] - scores[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Update(in Stretch stretch, int later, int apart)
    {
        Span<float> messages = _messages.AsSpan(((later * _depth) + apart - 1) * 2 * _points, 2 * _points), heard = _heard;
        Span<float> ofLater = _beliefs.AsSpan(later * _points, _points), ofEarlier = _beliefs.AsSpan((later - apart) * _points, _points);
        for (int point = 0; point < _points; point++)
        {
            (heard[point], heard[_points + point]) = (ofLater[point] - messages[point], ofEarlier[point] - messages[_points + point]);
        }

        Complex32 product = stretch.Samples[later] * stretch.Samples[later - apart].Conjugate() * _couplings[apart - 1];
        for (int second = 0; second < _points; second++)
        {
            for (int first = 0; first < _points; first++)
            {
                float factor = (product * stretch.Points[second].Conjugate() * stretch.Points[first]).Real;
                (float toLater, float toEarlier) = (factor + heard[_points + first], factor + heard[second]);
                messages[second] = first == 0 ? toLater : _semiring.Combine(messages[second], toLater);
                messages[_points + first] = second == 0 ? toEarlier : _semiring.Combine(messages[_points + first], toEarlier);
            }
        }

        for (int point = _points - 1; point >= 0; point--)
        {
            ofLater[point] = heard[point] + (messages[point] -= messages[0]);
            ofEarlier[point] = heard[_points + point] + (messages[_points + point] -= messages[_points]);
        }
    }
}
