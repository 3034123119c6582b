using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// The channel of one linearly modulated burst, as far as soft symbols have shown it: phase, clock, paths and noise. It takes the first two
/// out of the samples, and whitens and shortens the paths to a few taps. Symbols are numbered from the burst's first.
/// </summary>
internal sealed class LinearChannel
{
    private const int Block = PhaseTrack.BlockSymbols;

    /// <summary>The deviation of a clock's error, and the symbols below which that error does not matter.</summary>
    private const double ClockDeviation = 1e-4, ClockSymbols = 400;

    private static readonly Interpolator Between = new(ImpulseResponse.Interpolating(0.33));

    private readonly int _margin, _rate, _reach;
    private readonly bool _isReal;
    private readonly PathEstimator _paths;
    private readonly WhiteningFilter _filter;
    private readonly Complex32[] _corrected, _whitened, _filtered, _means, _taps;
    private readonly float[] _variances;
    private ReadOnlyMemory<Complex32> _samples;

    /// <summary>The symbols by which symbol 0 is late, and by which each further one is later.</summary>
    private (double Start, double Drift) _clock;
    private float _loading;

    public LinearChannel(WaveformFormat format, LinearModulation modulation, int taps)
    {
        int symbols = format.MostSymbols + (2 * format.Margin);
        (_margin, _rate, _reach) = (format.Margin, format.Plan.SamplesPerSymbol, 14 + (2 * format.Hints.Taps));
        _isReal = modulation.Constellation.BitsPerSymbol == 1;
        (_paths, _filter) = (new(modulation.Pulse, _rate, format.Hints.Taps, symbols), new(taps, _rate, modulation.Pulse, _reach));
        (_corrected, _whitened, _filtered) = (new Complex32[symbols * _rate], new Complex32[symbols], new Complex32[symbols + _reach + 2]);
        (_means, _variances, _taps, Phase) = (new Complex32[symbols], new float[symbols], new Complex32[taps], new(format.MostSymbols));
    }

    public PhaseTrack Phase { get; }

    /// <summary>The taps and the noise of the whitened samples.</summary>
    public ReadOnlySpan<Complex32> Taps => _taps;

    public float Noise { get; private set; }

    public float Loading => _loading;

    public double SnrDb => 10 * Math.Log10(_paths.Energy / _paths.Noise);

    public double Delay => _paths.Delay + _clock.Start;

    public double Gain => _paths.Gain;

    public void Load(ReadOnlyMemory<Complex32> samples)
    {
        (_samples, _clock) = (samples, default);
        _paths.Reset();
        Forget(-_margin);
    }

    /// <summary>Makes the symbols from this one on unknown.</summary>
    public void Forget(int from)
    {
        _means.AsSpan(from + _margin).Clear();
        _variances.AsSpan(from + _margin).Fill(1);
    }

    public void SetSymbol(int k, Complex32 mean, float variance) => (_means[k + _margin], _variances[k + _margin]) = (mean, variance);

    /// <summary>Whether the six symbols from this one on sound more like noise alone than like more of the signal.</summary>
    public bool IsSilent(int from) =>
        ComplexSpan.Energy(_samples.Span.Slice((from + _margin) * _rate, 6 * _rate)) / (6 * _rate) < _paths.Noise + (_paths.Energy / 2);

    /// <summary>Estimates clock, paths and noise from some symbols, with the phase as it is tracked now.</summary>
    public void Estimate(int from, int to, bool areDetected)
    {
        Range range = (from + _margin)..(to + _margin);
        Correct(from - 2, to + (_paths.Paths.Length / _rate) + 1);
        _paths.Estimate(_corrected, _means, _variances, range, areDetected);
        if (areDetected && to - from > ClockSymbols)
        {
            FollowClock(range);
        }

        ChannelEstimate whitened = _filter.SetChannel(_paths.Paths, _paths.Precursors, _paths.Noise);
        whitened.Taps.CopyTo(_taps);
        (Noise, _loading) = (whitened.NoiseVariance, whitened.Loading);
    }

    /// <summary>One sample for each of some symbols, of which it is the first that they reach.</summary>
    public ReadOnlySpan<Complex32> Whiten(int from, int to)
    {
        int before = (_reach / 2) + 1;
        Correct(from - before, to + _reach);
        _filter.Reset();
        _filter.Process(_corrected.AsSpan(((from - before + _margin) * _rate)..((to + _reach + _margin) * _rate)), _filtered);
        Span<Complex32> whitened = _whitened.AsSpan((from + _margin)..(to + _margin));
        _filtered.AsSpan(before, whitened.Length).CopyTo(whitened);
        return whitened;
    }

    /// <summary>Compares the samples last whitened with their symbols, block by block.</summary>
    public void MeasurePhase(int from, int to, bool areDetected)
    {
        for (int start = from, end; start < to; start = end)
        {
            end = Math.Min(to, ((start / Block) + 1) * Block);
            (Complex32 sum, float doubt) = (0, 0);
            for (int k = start + _margin; k < end + _margin; k++)
            {
                (Complex32 expected, float variance) = (0, 0);
                for (int tap = 0; tap < _taps.Length; tap++)
                {
                    (expected, variance) = (expected + (_taps[tap] * _means[k - tap]),
                        variance + (_taps[tap].MagnitudeSquared * _variances[k - tap]));
                }

                sum += expected.Conjugate() * _whitened[k] * (1 / (Noise + (areDetected ? 0 : variance)));
                doubt += _variances[k];
            }

            // Soft symbols lean towards the phase that they were detected with, and so hide a part of its error (Louis 1982).
            double seen = areDetected ? Math.Max(0.3, 1 - (doubt / (end - start) * (_isReal ? 1 : 0.5 * _paths.Energy / Noise))) : 1;
            Phase.Measure(start / Block, areDetected ? Math.Clamp(sum.Phase / seen, -1.3, 1.3) : sum.Phase, 2 * sum.Magnitude * seen);
        }
    }

    public SignalView View(ReadOnlySpan<float> llrs, int symbols) => SignalView.Of(Whiten(0, symbols), _taps, _means.AsSpan(_margin), llrs);

    /// <summary>The paths hold the mean delay, so the clock's line turns about the middle of the symbols.</summary>
    private void FollowClock(Range range)
    {
        double half = (range.End.Value - range.Start.Value) / 2.0, middle = range.Start.Value + half;
        (double early, double earlyVariance) = _paths.Lateness(_means, range.Start..(int)middle);
        (double late, double lateVariance) = _paths.Lateness(_means, (int)middle..range.End);
        double trust = 1 / (1 + ((earlyVariance + lateVariance) / Math.Pow(half * ClockDeviation, 2)));
        double drift = Math.Clamp(trust * (_clock.Drift + ((late - early) / half)), -4 * ClockDeviation, 4 * ClockDeviation);
        _clock = (_clock.Start + ((_clock.Drift - drift) * (middle - _margin)), drift);
    }

    private void Correct(int from, int to)
    {
        Span<Complex32> corrected = _corrected.AsSpan(((from + _margin) * _rate)..((to + _margin) * _rate));
        if (Math.Abs(_clock.Start) + Math.Abs(_clock.Drift * to) < 0.02)
        {
            _samples.Span.Slice((from + _margin) * _rate, corrected.Length).CopyTo(corrected);
        }
        else
        {
            Between.Sample(
                _samples.Span, 0, (from + _margin + _clock.Start + (_clock.Drift * from)) * _rate, 1 + _clock.Drift, 0, corrected);
        }

        for (int start = from; start < to; start += 2 * Block)
        {
            double phase = Phase.At(start) / (2 * Math.PI), turn = (Phase.At(start + (2 * Block)) / (2 * Math.PI)) - phase;
            Mixer.Rotate(corrected[((start - from) * _rate)..((Math.Min(to, start + (2 * Block)) - from) * _rate)], -phase,
                -turn / (2 * Block * _rate));
        }
    }
}
