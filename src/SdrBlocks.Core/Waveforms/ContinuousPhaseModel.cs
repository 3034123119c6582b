using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Waveforms;

/// <summary>Binary FSK whose index and filter are described.</summary>
internal sealed class ContinuousPhaseModel : PhaseReferenceModel
{
    private const int Offsets = 16;

    private readonly int _longest;

    /// <summary>For each offset of the samples in a symbol, each sample and each shape: the phase since the symbol's start.</summary>
    private readonly double[] _phases;
    private readonly double[] _totals;
    private readonly Complex32[] _templates;
    private ReadOnlyMemory<Complex32> _samples;
    private FskTiming _timing;
    private int _first;

    public ContinuousPhaseModel(FskModulation modulation, int rate, int paths)
        : base(paths)
    {
        double Phase(int shape, double time) => Enumerable.Range(0, 3).Sum(age => (((shape >> age) & 1) == 1 ? 1 : -1)
            * (modulation.PhasePulse.At(time - 1.5 + age) - modulation.PhasePulse.At(-1.5 + age)));
        _longest = (int)(1.02 * rate) + 1;
        _phases = [.. Enumerable.Range(0, Offsets * _longest * Shapes).Select(
            i => Phase(i % Shapes, ((i / Shapes % _longest) + (((i / Shapes / _longest) + 0.5) / Offsets)) / rate))];

        // A run turns by exactly one for each symbol, also where the filter reaches past the neighbours.
        _totals = [.. Enumerable.Range(0, Shapes).Select(shape => Phase(shape, 1) / Phase(Shapes - 1, 1))];
        _templates = new Complex32[_phases.Length];
    }

    /// <param name="samples">The candidate.</param>
    /// <param name="fit">Where the burst lies in it, and its levels.</param>
    /// <param name="first">The symbol of step 0.</param>
    /// <param name="priors">An LLR for that symbol and each further one. There is one step more.</param>
    /// <param name="fading">What a reference keeps from one symbol to the next.</param>
    public void Load(ReadOnlyMemory<Complex32> samples, FskFit fit, int first, ReadOnlyMemory<float> priors, float fading)
    {
        (_samples, _timing, _first) = (samples, fit.Timing, first);
        Begin(priors, fading, (float)(2 * fit.Amplitude / fit.Noise));
        for (int i = 0; i < _phases.Length; i++)
        {
            _templates[i] = FskFit.Unturn(_timing.Deviation * _phases[i]);
        }

        for (int shape = 0; shape < Shapes; shape++)
        {
            Turns[shape] = Filters.Mixer.Phasor(_timing.Deviation * _totals[shape]);
        }
    }

    /// <summary>The samples are taken where they lie, so their noise stays white and nothing is interpolated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Hear(int symbol, Span<Complex32> heard)
    {
        symbol += _first;
        int first = _timing.SampleOf(symbol), count = Math.Min(_longest, _timing.SampleOf(symbol + 1) - first);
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
