using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Detects a linearly modulated burst outwards from its known symbols. Each step goes only as far as the phase can be foreseen,
/// and its soft symbols then serve the next.
/// </summary>
internal sealed class LinearDemodulator : IDemodulator
{
    private const int ShortestStep = 24, LongestStep = 128, Overlap = 8, FittedSymbols = 1024;

    /// <summary>Later hypotheses hold the frequency so many deviations beside its estimate.</summary>
    private static readonly double[] Kicks = [1.3, -1.3, 2.6, -2.6];

    private readonly WaveformFormat _format;
    private readonly DifferentialCode? _differential;

    /// <summary>The points that are detected: the labels', or the ring of a differential code.</summary>
    private readonly Constellation _points;
    private readonly int _bits, _pad;
    private readonly double _tolerance;
    private readonly float _outputScale;
    private readonly LinearChannel _channel;
    private readonly Detector _detector;
    private readonly Complex32[] _samples, _taps;

    /// <summary>For the points' bits, from symbol −pad on.</summary>
    private readonly float[] _priors, _extrinsics;
    private readonly float[] _detected, _alphas;
    private readonly List<(double Frequency, double Deviation, bool? Wanders)> _starts = [];
    private Template _template = null!;

    /// <summary>The symbols that have been detected, and how many the channel was last estimated from.</summary>
    private int _from, _to, _estimated;

    public LinearDemodulator(WaveformFormat format, LinearModulation modulation, DetectorOptions? detector)
    {
        (_format, _differential) = (format, modulation.Differential);
        _points = _differential?.Ring ?? modulation.Constellation;
        Complex32[] points = _points.Points.ToArray();
        _tolerance = points.Min(one => points.Where(other => other != one).Min(other => (other - one).Magnitude)) / 2 / points.Max(point =>
            point.Magnitude);

        // A tap more than the paths span holds their skirts, if that is cheap; a trellis that is too large gives way to a beam.
        int taps = format.Hints.Taps + (_points.BitsPerSymbol * (format.Hints.Taps + 1) <= 8 ? 1 : 0);
        detector ??= _points.BitsPerSymbol * Math.Max(2, taps) <= 10
            ? new()
            : new() { Algorithm = taps == 1 ? DetectorAlgorithm.Mmse : DetectorAlgorithm.MBcjr };
        (_bits, _pad, _channel, _taps) = (_points.BitsPerSymbol, taps, new(format, modulation, taps), new Complex32[taps]);
        _detector = new(_points, new([1, .. _taps.AsSpan(1)], 1), detector);
        _outputScale = detector.Algorithm.IsSoft ? 1 : SymbolFrame.DecisionLlr;
        int symbols = format.MostSymbols + (2 * _pad);
        (_samples, _priors, _extrinsics, _detected) = (new Complex32[symbols], new float[symbols * _bits], new float[symbols * _bits],
            new float[symbols * _bits]);
        _alphas = new float[_differential?.Workspace(symbols) ?? 0];
    }

    public int Hypotheses => _starts.Count;

    public double SnrDb => _channel.SnrDb;

    public double Delay => _channel.Delay;

    private int AnchorFrom => _template.Anchor.Start.Value;

    private int AnchorTo => _template.Anchor.End.Value;

    public bool Begin(WaveformCandidate candidate, int hypothesis)
    {
        SearchPlan plan = _format.Plan;
        if (hypothesis == 0)
        {
            _starts.Clear();
            _starts.Add((2 * Math.PI * candidate.Frequency, 2 * Math.PI * Math.Max(1e-5, plan.HalfBand / plan.Frequencies.Length), null));
        }

        (_template, _estimated) = (candidate.Template, 0);
        (_from, _to) = (AnchorFrom, AnchorFrom);
        FitAnchor(candidate, _starts[hypothesis]);
        Array.Clear(_extrinsics);
        if (hypothesis == 0)
        {
            PlanRetries();
            if (PlanBlindStarts())
            {
                FitAnchor(candidate, _starts[0]);
            }

            _starts.InsertRange(1, [_starts[0] with { Wanders = false }, _starts[0] with { Wanders = true }]);
        }

        return true;
    }

    public void Detect(SymbolFrame frame)
    {
        SetPriors(frame);
        if (_to < frame.Length)
        {
            Grow(frame);
        }
        else
        {
            Refine(frame);
        }

        Span<float> heard = _extrinsics.AsSpan(_pad * _bits, frame.Length * _bits);
        if (_differential is null)
        {
            heard.CopyTo(frame.Extrinsics);
        }
        else
        {
            _differential.Decode(heard, frame.Priors, _detected, frame.Extrinsics, _alphas);
        }
    }

    /// <summary>
    /// A lower bound on the likelihood ratio of signal and noise: what the soft symbols explain, less what it costs to state them.
    /// </summary>
    public double Evidence(SymbolFrame frame)
    {
        _channel.Estimate(0, frame.Length, areDetected: true);
        double cost = (_format.Hints.Taps + 2) * Math.Log(frame.Length) / 2;
        for (int place = _pad * _bits; place < (frame.Length + _pad) * _bits; place++)
        {
            double size = Math.Abs(_priors[place] + _extrinsics[place]), doubt = 1 / (1 + Math.Exp(size));
            bool isKnown = _differential is null && frame.Known[(place / _bits) - _pad] is not null;
            cost += isKnown ? 0 : Math.Log(2) + Math.Log(1 - doubt) - (doubt * size);
        }

        return _channel.Gain - cost;
    }

    public SignalView View(SymbolFrame frame) => _channel.View(frame.Extrinsics, Math.Min(frame.Length, SignalView.MostSymbols));

    private void FitAnchor(WaveformCandidate candidate, (double Frequency, double Deviation, bool? Wanders) start)
    {
        _channel.Load(candidate.Samples);
        _channel.Phase.Reset(start.Frequency, start.Deviation, start.Wanders);
        Array.ForEach(_template.Groups[0], tap => _channel.SetSymbol(tap.Offset / _format.Plan.SamplesPerSymbol, tap.Value, 0));
        _channel.Estimate(AnchorFrom, AnchorTo, areDetected: false);
        _channel.Whiten(AnchorFrom, AnchorTo);
        _channel.MeasurePhase(AnchorFrom, AnchorTo, areDetected: false);
        _channel.Phase.Fit(AnchorFrom, AnchorTo, areAll: true);
        _channel.Estimate(AnchorFrom, AnchorTo, areDetected: false);
    }

    /// <summary>Where the known symbols leave the frequency too uncertain for a first step, the data around them must help.</summary>
    private bool PlanBlindStarts()
    {
        (double frequency, double deviation) = _channel.Phase.Frequency;

        // Paths that are fitted to few symbols take up much of a frequency's error, and hide it.
        deviation = Math.Max(deviation, _template.Groups[0].Length < ShortestStep ? _starts[0].Deviation : 0);
        int reach = _channel.SnrDb + (20 * Math.Log10(_tolerance)) > 6 ? 96 : 320;
        (int from, int to) = (Math.Max(0, AnchorFrom - reach), Math.Min(_template.Pattern.Symbols.Length, AnchorTo + reach));
        double centre = (AnchorFrom + AnchorTo - 1) / 2.0;
        if (deviation * (ShortestStep + centre - AnchorFrom) < 0.25 * _tolerance)
        {
            return false;
        }

        Span<Complex32> samples = _samples.AsSpan(0, to - from);
        _channel.Whiten(from, to).CopyTo(samples);
        Mixer.Rotate(samples, -(_differential?.Turn ?? 0) * from, -(_differential?.Turn ?? 0));
        var slicer = new BlindFrequency(_points, _channel.Taps, _channel.Noise);
        double step = 0.7 * _tolerance / Math.Max(to - centre, centre - from);
        ReadOnlySpan<KnownSymbol?> known = _differential is null ? _template.Pattern.Symbols.AsSpan(from..to) : [];
        _starts.InsertRange(
            0, slicer.Rank(samples, known, centre - from, step, deviation).Select(error => (frequency + error, step, (bool?)null)));
        return true;
    }

    private void PlanRetries()
    {
        (double frequency, double deviation) = _channel.Phase.Frequency;
        _starts.AddRange(Kicks.Select(kick => (frequency + (kick * deviation), deviation / 4, (bool?)null)));

        // Pilots alone cannot tell frequencies apart that differ by a turn from one to the next.
        TemplateTap[] known = _template.Groups[0];
        int spacing = known.Aggregate(0, (common, tap) =>
            (int)System.Numerics.BigInteger.GreatestCommonDivisor(common, tap.Offset - known[0].Offset));
        double alias = 2 * Math.PI * _format.Plan.SamplesPerSymbol / spacing;
        _starts.InsertRange(
            1, Enumerable.Range(-4, 9).Where(turns => turns != 0).Select(turns => (frequency + (turns * alias), deviation, (bool?)null))
            .Where(start => Math.Abs(start.Item1) < 2 * Math.PI * 1.1 * _format.Plan.HalfBand));
    }

    private void SetPriors(SymbolFrame frame)
    {
        Span<float> priors = _priors.AsSpan(_pad * _bits, frame.Length * _bits);
        if (_differential is null)
        {
            frame.Priors.CopyTo(priors);
            return;
        }

        // Nothing fixes the ring's turn but the anchor, whose phase the channel has taken up.
        priors.Clear();
        if (_to >= frame.Length)
        {
            _differential.Decode(_extrinsics.AsSpan(_pad * _bits, priors.Length), frame.Priors, priors, _detected, _alphas);
        }

        foreach (TemplateTap tap in _template.Groups[0])
        {
            int k = tap.Offset / _format.Plan.SamplesPerSymbol, label = _differential.LabelOf(tap.Value * Turn(-k));
            for (int bit = 0; bit < _bits && k < frame.Length; bit++)
            {
                priors[(k * _bits) + bit] = Llr.Of((label >> (_bits - 1 - bit)) & 1);
            }
        }
    }

    private void Grow(SymbolFrame frame)
    {
        if (_to == _from)
        {
            _estimated = AnchorTo - AnchorFrom;
        }

        while (_from > 0 || _to < frame.Length)
        {
            if (_to - _from >= 2 * _estimated)
            {
                _channel.Estimate(_from, _to, areDetected: true);
                _estimated = _to - _from;
            }

            int step = Math.Max(ShortestStep, _channel.Phase.Reach(0.3 * _tolerance, LongestStep));
            bool goesOn = _to < frame.Length && (_from == 0 || _to - AnchorTo <= AnchorFrom - _from);
            (int from, int to) = goesOn
                ? (Math.Max(_from, (_to - Overlap) & -PhaseTrack.BlockSymbols), Math.Min(frame.Length, Math.Max(_to, AnchorTo) + step))
                : (Math.Max(0, _from - step), Math.Min(_to, (_from + (2 * Overlap)) & -PhaseTrack.BlockSymbols));
            DetectRange(frame, from, to);
            (_from, _to) = (Math.Min(_from, from), Math.Max(_to, to));
            _channel.MeasurePhase(from, to, areDetected: true);
            _channel.Phase.Fit(Math.Max(_from, from - FittedSymbols), Math.Min(_to, to + FittedSymbols), areAll: false);
        }
    }

    private void Refine(SymbolFrame frame)
    {
        _channel.Forget(_to = frame.Length);
        SetSymbols(frame, 0, _to);
        _channel.Whiten(0, _to);
        _channel.MeasurePhase(0, _to, areDetected: true);
        _channel.Phase.Fit(0, _to, areAll: true);
        _channel.Estimate(0, _to, areDetected: true);
        DetectRange(frame, 0, _to);
    }

    /// <summary>Detects some symbols, with a few on each side to lead the trellis in and out.</summary>
    private void DetectRange(SymbolFrame frame, int from, int to)
    {
        (int first, int end) = (Math.Max(-_pad, from - Overlap), Math.Min(frame.Length + _pad, to + _pad));
        (bool isSilentBefore, bool isSilentAfter) = (_channel.IsSilent(-7), !frame.IsOpen && _channel.IsSilent(frame.Length + _pad));
        Span<Complex32> samples = _samples.AsSpan(0, end - first);
        _channel.Whiten(first, end).CopyTo(samples);
        for (int tap = 0; tap < _taps.Length; tap++)
        {
            _taps[tap] = _channel.Taps[tap] * Turn(-tap);
        }

        if (_differential is { Turn: not 0 })
        {
            Mixer.Rotate(samples, -_differential.Turn * first, -_differential.Turn);
        }

        for (int k = first; k < end; k++)
        {
            // Silence and points outside the constellation enter the trellis as label 0, and the samples make up the difference.
            Complex32? point = k < 0 ? (isSilentBefore ? 0 : null) : k >= frame.Length ? (isSilentAfter ? 0 : null) : PointAt(frame, k);
            if (k < 0 || k >= frame.Length)
            {
                _priors.AsSpan((k + _pad) * _bits, _bits).Fill(point is null ? 0 : Llr.Of(0));
            }

            for (int tap = 0; point is not null && tap < Math.Min(_taps.Length, end - k); tap++)
            {
                samples[k - first + tap] += _taps[tap] * (_points.Points[0] - point.Value);
            }
        }

        _detector.SetChannel(new(_taps, _channel.Noise) { Loading = _channel.Loading });
        _detector.Detect(
            samples, _priors.AsSpan((first + _pad) * _bits, samples.Length * _bits), _detected.AsSpan(0, samples.Length * _bits));
        FloatSpan.Multiply(
            _detected.AsSpan((from - first) * _bits, (to - from) * _bits), _outputScale, _extrinsics.AsSpan((from + _pad) * _bits));
        SetSymbols(frame, from, to);
    }

    private void SetSymbols(SymbolFrame frame, int from, int to)
    {
        Span<float> posteriors = stackalloc float[_bits];
        for (int k = from; k < to; k++)
        {
            for (int bit = 0, place = (k + _pad) * _bits; bit < _bits; bit++, place++)
            {
                posteriors[bit] = _priors[place] + _extrinsics[place];
            }

            (Complex32 mean, float variance) = _differential is null && frame.Known[k] is KnownSymbol known
                ? (known.Point, 0)
                : _points.Moments(posteriors);
            _channel.SetSymbol(k, mean * Turn(k), variance);
        }
    }

    private static Complex32? PointAt(SymbolFrame frame, int k) => frame.Known[k] is { Label: null } known ? known.Point : null;

    private Complex32 Turn(int symbols) => _differential is { Turn: not 0 } ? Mixer.Phasor(_differential.Turn * symbols) : 1;
}
