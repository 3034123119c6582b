using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Detects an FSK burst outwards from its known symbols. Each step doubles what is detected, and its decisions then refine the fit.
/// </summary>
internal sealed class FskDemodulator : IDemodulator
{
    private const int StateBits = 4, Lag = 32;

    /// <summary>Each hypothesis trusts the phase for fewer symbols, or takes another of the timings that keep it alike.</summary>
    private static readonly (float Fading, int Window, int TimingRank)[] Starts = [(0.87f, 8, 0), (0.6f, 3, 0), (0.87f, 8, 1), (0, 1, 0)];

    private readonly FskFit _fit;
    private readonly ContinuousPhaseModel _model;
    private readonly Engine _engine;
    private readonly float[] _priors, _posteriors;
    private WaveformCandidate _candidate = null!;
    private (float Fading, int Window, int TimingRank) _start;
    private int _from, _to;
    private bool _hasDetected;

    public FskDemodulator(WaveformFormat format, FskModulation modulation, DetectorOptions? detector)
    {
        detector ??= new();
        var trellis = new Trellis(1, Math.Max(2, detector.Memory ?? StateBits));
        (_fit, _model) = (new(format, modulation), new(modulation, format.Plan.SamplesPerSymbol, trellis.States));
        Require.That(
            detector.Algorithm.Search is Search.Full or Search.Reduced && detector.Algorithm.Ranking == Ranking.None,
            $"FSK is detected on a trellis with a phase reference in each state, and {detector.Algorithm} does not search one. "
            + "Take bcjr, osa, ssa, sova or mlse.");
        Semiring semiring = detector.Semiring ?? detector.Algorithm.OwnSemiring ?? Semiring.MaxLog;
        (int lag, int[] labels) = (detector.Lag ?? Lag, trellis.SymbolLabels());
        TrellisSearch search = detector.Algorithm.Readout switch
        {
            Readout.Traceback => new Traceback(trellis, labels, WindowedSearch.DefaultWindow(trellis, lag), lag),
            Readout.Smoother => new Smoother(trellis, labels, semiring, WindowedSearch.DefaultWindow(trellis, lag), lag),
            _ => new FixedLag(lag, semiring == Semiring.MaxLog ? FixedLagOutput.Max : FixedLagOutput.Sum).CreateSearch(trellis, semiring),
        };
        _engine = new RowEngine(search, ReducedStates.Create(trellis, _model, trellis.Memory, semiring));
        (_priors, _posteriors) = (new float[format.MostSymbols], new float[format.MostSymbols + 1 + _engine.Delay]);
    }

    public int Hypotheses => Starts.Length;

    public double SnrDb => 10 * Math.Log10(_fit.Amplitude * _fit.Amplitude * _fit.Timing.Rate / _fit.Noise);

    public double Delay => _fit.Delay;

    public bool Begin(WaveformCandidate candidate, int hypothesis)
    {
        (_candidate, _start, _hasDetected) = (candidate, Starts[hypothesis], false);
        (_from, _to) = (candidate.Template.Anchor.Start.Value, candidate.Template.Anchor.End.Value);
        for (int k = _from; k < _to; k++)
        {
            _posteriors[k] = KnownLlr(k);
        }

        _fit.Load(candidate);
        _fit.SetSymbols(_from, _posteriors.AsSpan(_from.._to));
        if (hypothesis == 0 && !LooksKnown())
        {
            return false;
        }

        _fit.Climb(1);
        if (_start.Window > 1)
        {
            _fit.SearchTiming(3, _start.TimingRank);
            _fit.Climb(3);
        }

        _fit.Climb(Math.Min(_start.Window, 5));
        return true;
    }

    public void Detect(SymbolFrame frame)
    {
        frame.Priors.CopyTo(_priors);
        bool isComplete = _hasDetected && _from == 0 && _to >= frame.Length;
        _to = Math.Min(_to, frame.Length);
        do
        {
            for (int k = _from; _hasDetected && k < _to; k++)
            {
                _posteriors[k] = frame.Extrinsics[k] + _priors[k];
            }

            _fit.SetSymbols(_from, _posteriors.AsSpan(_from.._to));
            _fit.Climb(_start.Window);
            float fading = isComplete && _start.Window > 4 ? Sharpen() : _start.Fading;
            int step = Math.Max(24, _to - _from);
            (_from, _to) = (Math.Max(0, _from - step), _to + step + (step / 4) >= frame.Length ? frame.Length : _to + step);
            DetectRange(frame, fading);
        }
        while (_from > 0 || _to < frame.Length);
    }

    public double Evidence(SymbolFrame frame)
    {
        int chosen = 0;
        for (int k = 0; k < frame.Length; k++)
        {
            (_posteriors[k], chosen) = (frame.Extrinsics[k] + frame.Priors[k], chosen + (frame.Known[k] is null ? 1 : 0));
        }

        _fit.SetSymbols(0, _posteriors.AsSpan(0, frame.Length));
        return _fit.Evidence(_start.Window) - (chosen * Math.Log(2));
    }

    public SignalView View(SymbolFrame frame)
    {
        (FskTiming timing, var balances) = (_fit.Timing, new Complex32[Math.Min(frame.Length, SignalView.MostSymbols)]);
        for (int k = 0; k < balances.Length; k++)
        {
            ReadOnlySpan<Complex32> symbol = _candidate.Samples.Span[timing.SampleOf(k)..timing.SampleOf(k + 1)];
            balances[k] = SignalView.ToneBalance(symbol, timing.Carrier, timing.Deviation / timing.Rate);
        }

        return SignalView.OfBinary(balances, frame.Extrinsics);
    }

    /// <summary>Parts of a strong burst often resemble the known symbols. This turns most of them away before the costly fit.</summary>
    private bool LooksKnown()
    {
        // Tones that lie close are told apart only over several symbols, and with a better carrier than the finder's.
        bool areClose = Math.Abs(_fit.Timing.Deviation) < 0.4;
        if (areClose)
        {
            _fit.Climb(4);
        }

        _fit.MeasureLevels(areClose ? 4 : 1);
        Array.Clear(_priors, _from, _to - _from);
        FindPosteriors(areClose ? 0.75f : 0);
        (double allowed, int wrong) = (1, 0);
        for (int k = _from; k < _to; k++)
        {
            allowed += 0.1 + (1.2 / (1 + MathF.Exp(Math.Abs(_posteriors[k]))));
            wrong += _posteriors[k] * KnownLlr(k) < 0 ? 1 : 0;
            _posteriors[k] = KnownLlr(k);
        }

        return wrong <= allowed;
    }

    private float KnownLlr(int k) => -_candidate.Template.Pattern.Symbols[k]!.Value.Point.Real;

    /// <summary>If long windows explain as much as short ones, the phase is steady, and the references can be long too.</summary>
    private float Sharpen()
    {
        const int LongWindow = 20;
        double amplitude = _fit.Amplitude;
        _fit.MeasureLevels(LongWindow);
        bool isSteady = _fit.Amplitude > 0.9 * amplitude;
        _fit.Climb(isSteady ? LongWindow : _start.Window);
        return isSteady ? 0.95f : _start.Fading;
    }

    private void FindPosteriors(float fading)
    {
        _model.Load(_candidate.Samples, _fit, _from, _priors.AsMemory(_from.._to), fading);
        _engine.Reset();
        Span<float> posteriors = _posteriors.AsSpan(_from);
        _engine.Finish(posteriors[_engine.Run(posteriors)..]);
        posteriors = posteriors[..(_to - _from)];
        FloatSpan.Multiply(posteriors, _engine.IsSoft ? 1 : SymbolFrame.DecisionLlr, posteriors);
    }

    private void DetectRange(SymbolFrame frame, float fading)
    {
        FindPosteriors(fading);
        for (int k = _from; k < _to; k++)
        {
            frame.Extrinsics[k] = _posteriors[k] - (_engine.IsSoft
                ? Math.Clamp(_priors[k], -ContinuousPhaseModel.LargestPrior, ContinuousPhaseModel.LargestPrior)
                : 0);
        }

        _hasDetected = true;
    }
}
