using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// The predictive metric of PSK as a graph: (59) and (60) of Anastasopoulos and others 2007. It splits into a factor for each pair of
/// symbols within its depth, so the cost is linear in that. Each round takes the symbols in the order of time: one hears all its
/// factors with earlier symbols, and then answers them. The lanes run across those factors.
/// </summary>
/// <remarks>
/// In fading, all factors hear the beliefs of the round before. A sweep would carry the turn that it took in a fade past the next pilots.
/// </remarks>
internal abstract class PairGraph(int depth) : IGainMessages
{
    private readonly GainPredictor _predictor = new(depth);
    private readonly int[] _offsets = [.. Enumerable.Range(1, depth)];
    private readonly double[] _noises = new double[depth];
    private readonly double[] _weights = new double[depth];
    private readonly float[] _couplings = new float[depth];
    private bool _floods;

    public static PairGraph Create(int capacity, int points, int depth, int rounds, Semiring semiring, int maxLanes) =>
        new Factory(capacity, points, depth, rounds).For(LaneMemory.LanesUpTo(maxLanes), semiring);

    public void SetStatistics(GainStatistics statistics)
    {
        _predictor.SetStatistics(statistics);
        _floods = statistics.Fades;
    }

    /// <summary>The weight of Re y[k] conj(c[k]) conj(y[k − i]) c[k − i] in the joint metric, for i from 1.</summary>
    public ReadOnlySpan<float> Couplings(float amplitude)
    {
        double power = (amplitude * amplitude) + 1e-9;
        Array.Fill(_noises, 1 / power);
        double variance = 1 + (power * _predictor.Design(_offsets, _noises, _weights));
        for (int i = 0; i < depth; i++)
        {
            double coupling = _weights[i];
            for (int j = 0; j + i + 1 < depth; j++)
            {
                coupling -= _weights[j] * _weights[j + i + 1];
            }

            _couplings[i] = (float)(2 * coupling / variance);
        }

        return _couplings;
    }

    public abstract void Judge(in Stretch stretch, Span<float> scores);

    private sealed class Factory(int capacity, int points, int depth, int rounds) : ISpecializable<PairGraph>
    {
        public PairGraph Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => new Loops<TLanes, TSemiring>(capacity, points, depth, rounds);
    }

    /// <summary>A symbol's factors fill a line, oldest first. Silence before the stretch, and couplings of 0, fill it up.</summary>
    private sealed class Loops<TLanes, TSemiring> : PairGraph
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
    {
        private readonly int _points;
        private readonly int _rounds;
        private readonly int _line;
        private readonly int _held;
        private readonly float[] _lineCouplings;

        /// <summary>The samples' real parts, and then their imaginary ones.</summary>
        private readonly float[] _samples;

        /// <summary>For each point, that of every symbol.</summary>
        private readonly float[] _beliefs;
        private readonly float[] _lastBeliefs;

        /// <summary>For each symbol, a line of its factors' messages to it for each point, and then those to the earlier symbols.</summary>
        private readonly float[] _messages;

        /// <summary>Lines of the factors' values for each pair of points, and then of what they hear from each side.</summary>
        private readonly float[] _scratch;

        public Loops(int capacity, int points, int depth, int rounds)
            : base(depth)
        {
            (_points, _rounds, _line) = (points, rounds, LaneMemory.RoundUp(depth, TLanes.Count));
            Trellis.RequireWorkspace(((2L * capacity) + points) * _line * points);
            (_held, _lineCouplings, _messages) = (_line + capacity, new float[_line], new float[2 * capacity * points * _line]);
            (_samples, _beliefs, _scratch) = (new float[2 * _held], new float[points * _held], new float[(points + 2) * points * _line]);
            _lastBeliefs = new float[_beliefs.Length];
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Judge(in Stretch stretch, Span<float> scores)
        {
            _messages.AsSpan(0, 2 * _line * scores.Length).Clear();
            for (int n = 0, i = 0; n < stretch.Samples.Length; n++)
            {
                (_samples[_line + n], _samples[_held + _line + n]) = (stretch.Samples[n].Real, stretch.Samples[n].Imaginary);
                for (int point = 0; point < _points; point++, i++)
                {
                    scores[i] = _beliefs[(point * _held) + _line + n] = MathF.Log(stretch.Chance(n, point) + 1e-30f);
                }
            }

            float amplitude = -1;
            for (int round = 0; round < _rounds; round++)
            {
                _beliefs.CopyTo(_lastBeliefs, 0);
                for (int later = 1; later < stretch.Samples.Length; later++)
                {
                    if (stretch.Amplitudes[later] != amplitude)
                    {
                        Couplings(amplitude = stretch.Amplitudes[later]).CopyTo(_lineCouplings);
                        _lineCouplings.AsSpan(_couplings.Length).Clear();
                        Array.Reverse(_lineCouplings);
                    }

                    Evaluate(stretch, later);
                    Update(later);
                }
            }

            for (int i = 0; i < scores.Length; i++)
            {
                scores[i] = _beliefs[(i % _points * _held) + _line + (i / _points)] - scores[i];
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static ref TLanes At(float[] values, int index) => ref Unsafe.As<float, TLanes>(ref values[index]);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Evaluate(in Stretch stretch, int later)
        {
            for (int second = 0, place = 0; second < _points; second++)
            {
                Complex32 turned = stretch.Samples[later] * stretch.Points[second].Conjugate();
                for (int first = 0; first < _points; first++)
                {
                    Complex32 weight = turned * stretch.Points[first];
                    for (int i = 0; i < _line; i += TLanes.Count, place += TLanes.Count)
                    {
                        At(_scratch, place) = At(_lineCouplings, i) * TLanes.MultiplyAdd(
                            At(_samples, later + i),
                            TLanes.Broadcast(weight.Real),
                            At(_samples, _held + later + i) * TLanes.Broadcast(weight.Imaginary));
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Update(int later)
        {
            int size = _points * _line, toLater = 2 * later * size, toEarlier = toLater + size;
            int ofEarlier = _points * size, ofLater = ofEarlier + size;
            float[] heard = _floods ? _lastBeliefs : _beliefs;
            for (int point = 0, place = 0; point < _points; point++)
            {
                _beliefs[(point * _held) + _line + later] -= FloatSpan.Sum(_messages.AsSpan(toLater + place, _line));
                for (int i = 0; i < _line; i += TLanes.Count, place += TLanes.Count)
                {
                    int earlier = (point * _held) + later + i;
                    At(_scratch, ofEarlier + place) = At(heard, earlier) - At(_messages, toEarlier + place);
                    At(_scratch, ofLater + place) = TLanes.Broadcast(heard[earlier - i + _line]) - At(_messages, toLater + place);
                    At(_beliefs, earlier) -= At(_messages, toEarlier + place);
                }
            }

            Pass(ofEarlier, size, _line, toLater);
            for (int point = 0, place = 0; point < _points; point++, place += _line)
            {
                ref float belief = ref _beliefs[(point * _held) + _line + later];
                belief += FloatSpan.Sum(_messages.AsSpan(toLater + place, _line));
                for (int i = 0; !_floods && i < _line; i += TLanes.Count)
                {
                    At(_scratch, ofLater + place + i) = TLanes.Broadcast(belief) - At(_messages, toLater + place + i);
                }
            }

            Pass(ofLater, _line, size, toEarlier);
            for (int point = 0, place = 0; point < _points; point++)
            {
                for (int i = 0; i < _line; i += TLanes.Count, place += TLanes.Count)
                {
                    At(_beliefs, (point * _held) + later + i) += At(_messages, toEarlier + place);
                }
            }
        }

        /// <summary>Sums the factors over the points of the side that was heard. The strides lead through the factors' values.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Pass(int heard, int toldStride, int heardStride, int messages)
        {
            for (int i = 0; i < _line; i += TLanes.Count)
            {
                TLanes first = default;
                for (int told = 0; told < _points; told++)
                {
                    TLanes total = At(_scratch, (told * toldStride) + i) + At(_scratch, heard + i);
                    for (int point = 1; point < _points; point++)
                    {
                        TLanes factor = At(_scratch, (told * toldStride) + (point * heardStride) + i);
                        total = TSemiring.Combine(total, factor + At(_scratch, heard + (point * _line) + i));
                    }

                    first = told == 0 ? total : first;
                    At(_messages, messages + (told * _line) + i) = total - first;
                }
            }
        }
    }
}
