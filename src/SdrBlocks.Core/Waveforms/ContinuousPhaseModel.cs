using System.Runtime.CompilerServices;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Binary FSK with continuous phase, for noncoherent sequence detection (Colavolpe and Raheli 1999). Each path keeps a phase reference:
/// the fading sum of its own symbols' correlations. A branch's metric is by how much it lengthens that sum.
/// </summary>
/// <remarks>A symbol's shape depends on its two neighbours, so step k adds bit k and hears symbol k − 1.</remarks>
internal sealed class ContinuousPhaseModel : IPathModel
{
    public const float LargestPrior = 1000;

    private const int Shapes = 8, Offsets = 16;

    private readonly int _longest;

    /// <summary>For each offset of the samples in a symbol, each sample and each shape: the phase since the symbol's start.</summary>
    private readonly double[] _phases;
    private readonly double[] _totals;
    private readonly Complex32[] _templates;
    private readonly Complex32[] _turns = new Complex32[Shapes], _heard = new Complex32[Shapes];
    private readonly Complex32[] _references, _extended;
    private readonly float[] _lengths, _extendedLengths;
    private int[] _recent, _nextRecent;
    private int _paths;
    private ReadOnlyMemory<Complex32> _samples;
    private ReadOnlyMemory<float> _priors;
    private FskTiming _timing;
    private int _first;
    private float _fading, _scale;

    public ContinuousPhaseModel(FskModulation modulation, int rate, int paths)
    {
        double Phase(int shape, double time) => Enumerable.Range(0, 3).Sum(age => (((shape >> age) & 1) == 1 ? 1 : -1)
            * (modulation.PhasePulse.At(time - 1.5 + age) - modulation.PhasePulse.At(-1.5 + age)));
        _longest = (int)(1.02 * rate) + 1;
        _phases = [.. Enumerable.Range(0, Offsets * _longest * Shapes).Select(
            i => Phase(i % Shapes, ((i / Shapes % _longest) + (((i / Shapes / _longest) + 0.5) / Offsets)) / rate))];

        // A run turns by exactly one for each symbol, also where the filter reaches past the neighbours.
        _totals = [.. Enumerable.Range(0, Shapes).Select(shape => Phase(shape, 1) / Phase(Shapes - 1, 1))];
        _templates = new Complex32[_phases.Length];
        (_references, _extended, _lengths, _extendedLengths) = (new Complex32[paths], new Complex32[2 * paths], new float[paths],
            new float[2 * paths]);
        (_recent, _nextRecent) = (new int[paths], new int[paths]);
    }

    public int SymbolBits => 1;

    public int Memory => 2;

    public bool StartIsOpen => true;

    public bool Ranks => false;

    /// <param name="samples">The candidate.</param>
    /// <param name="fit">Where the burst lies in it, and its levels.</param>
    /// <param name="first">The symbol of step 0.</param>
    /// <param name="priors">An LLR for that symbol and each further one. There is one step more.</param>
    /// <param name="fading">What a reference keeps from one symbol to the next.</param>
    public void Load(ReadOnlyMemory<Complex32> samples, FskFit fit, int first, ReadOnlyMemory<float> priors, float fading)
    {
        (_samples, _timing, _first, _priors, _fading, _scale) = (samples, fit.Timing, first, priors, fading,
            (float)(2 * fit.Amplitude / fit.Noise));
        for (int i = 0; i < _phases.Length; i++)
        {
            _templates[i] = FskFit.Unturn(_timing.Deviation * _phases[i]);
        }

        for (int shape = 0; shape < Shapes; shape++)
        {
            _turns[shape] = Filters.Mixer.Phasor(_timing.Deviation * _totals[shape]) * fading;
        }
    }

    public long CatchUp() => _priors.Length + 1;

    public void Reset()
    {
        Array.Clear(_extended);
        Array.Clear(_extendedLengths);
        (_paths, _recent[0]) = (1, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extend(long step, Span<float> grid)
    {
        Correlate(_first + (int)step - 1, isHeard: step > 0);
        float prior = step < _priors.Length ? Math.Clamp(_priors.Span[(int)step], -LargestPrior, LargestPrior) : 0;
        for (int path = 0, stride = PathGrid.Stride(_paths); path < _paths; path++)
        {
            for (int bit = 0; bit < 2; bit++)
            {
                int shape = (2 * _recent[path]) + bit;
                Complex32 sum = _references[path] + _heard[shape];
                float length = MathF.Sqrt(sum.MagnitudeSquared);
                grid[(bit * stride) + path] = (_scale * (length - _lengths[path])) - (bit * prior);
                (_extended[(2 * path) + bit], _extendedLengths[(2 * path) + bit]) = (sum, length);
            }
        }
    }

    public void Rank(long step, Span<float> grid) => throw new NotSupportedException();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        for (int path = 0; path < count; path++)
        {
            int branch = (2 * parents[path]) + symbols[path], shape = (2 * _recent[parents[path]]) + symbols[path];
            (_references[path], _lengths[path]) = (_extended[branch] * _turns[shape], _extendedLengths[branch] * _fading);
            _nextRecent[path] = shape & 3;
        }

        (_paths, _recent, _nextRecent) = (count, _nextRecent, _recent);
    }

    /// <summary>The samples are taken where they lie, so their noise stays white and nothing is interpolated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Correlate(int symbol, bool isHeard)
    {
        Span<Complex32> heard = _heard;
        heard.Clear();
        int first = _timing.SampleOf(symbol), count = isHeard ? Math.Min(_longest, _timing.SampleOf(symbol + 1) - first) : 0;
        int offset = Math.Min(Offsets - 1, (int)((first - _timing.Start - (_timing.Rate * symbol)) * Offsets));
        ReadOnlySpan<Complex32> samples = _samples.Span.Slice(first, count);
        for (int i = 0; i < samples.Length; i++)
        {
            Numerics.ComplexSpan.AddScaled(
                _templates.AsSpan(((offset * _longest) + i) * Shapes, Shapes), samples[i] * FskFit.Unturn(_timing.Carrier * (first + i)),
                heard);
        }
    }
}
