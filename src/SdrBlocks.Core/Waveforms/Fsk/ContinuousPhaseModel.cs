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
    private readonly ShapeValues[] _templates;
    private readonly Complex32[] _unturned;
    private double _deviation = double.NaN;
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
        (_templates, _unturned) = (new ShapeValues[_phases.Length / Shapes], new Complex32[_longest]);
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
        if (_timing.Deviation != _deviation)
        {
            SetDeviation(_timing.Deviation);
        }
    }

    /// <summary>The samples are taken where they lie, so their noise stays white and nothing is interpolated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override ShapeValues Hear(int symbol)
    {
        symbol += _first;
        int first = _timing.SampleOf(symbol), count = Math.Min(_longest, _timing.SampleOf(symbol + 1) - first);
        int offset = Math.Min(Offsets - 1, (int)((first - _timing.Start - (_timing.Rate * symbol)) * Offsets));
        ReadOnlySpan<Complex32> samples = _samples.Span.Slice(first, count);
        Span<Complex32> unturned = _unturned.AsSpan(0, count);
        long step = FskFit.Angle(_timing.Carrier), angle = step * first;
        for (int i = 0; i < samples.Length; i++, angle += step)
        {
            unturned[i] = samples[i] * FskFit.Unturn(angle);
        }

        return Correlate(unturned, _templates.AsSpan(offset * _longest, count));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetDeviation(double deviation)
    {
        _deviation = deviation;
        Span<Complex32> shapes = stackalloc Complex32[Shapes];
        for (int i = 0; i < _templates.Length; i++)
        {
            for (int shape = 0; shape < Shapes; shape++)
            {
                shapes[shape] = FskFit.Unturn(FskFit.Angle(deviation * _phases[(i * Shapes) + shape]));
            }

            _templates[i] = ShapeValues.Of(shapes);
        }

        for (int shape = 0; shape < Shapes; shape++)
        {
            Turns[shape] = Filters.Mixer.Phasor(deviation * _totals[shape]);
        }
    }
}
