using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Framing;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// The bursts of a blind format. The first pass decodes the finder's soft symbols. Later ones estimate everything anew on the frame alone,
/// with what its codes have learnt. If a CRC is all that there is, the hypotheses after the first are guesses.
/// </summary>
internal sealed class BlindModel(BlindFormat format, BurstReceiverOptions options) : IBurstModel
{
    private const int Margin = BlindFormat.Margin;

    /// <summary>Without a code, more passes than this learn nothing.</summary>
    private const int UncodedPasses = 4;

    /// <summary>A shorter frame between flags would teach a filter less than the finder has learnt from the whole burst.</summary>
    private const int ShortestRefined = 700;

    private readonly BlindDemodulator?[] _demodulators = new BlindDemodulator?[format.Modes.Count];
    private readonly ChainDecoder?[] _decoders = new ChainDecoder?[format.Modes.Count];
    private readonly Guesser _guesser = new();
    private readonly List<FramePlan> _plans = [];
    private readonly HashSet<int> _checked = [];
    private TrackPoint[] _track = [];
    private float[] _llrs = [], _priors = [];
    private BlindCandidate _candidate = null!;
    private FramePlan? _plan;
    private BurstResult _result;
    private int _hypotheses, _passes, _length, _setbacks;
    private float _progress;

    private FrameMark Mark => format.Marks[_candidate.Mode];

    private BlindMode Mode => format.Modes[_candidate.Mode];

    private BlindDemodulator Demodulator =>
        _demodulators[_candidate.Mode] ??= BlindDemodulator.Create(format.Bands[_candidate.Mode], Mark.MostSymbols + (2 * Margin));

    private ChainDecoder Decoder => _decoders[_candidate.Mode] ??= new(Mode.Chain, Mark.MostSymbols);

    private float Sign => _candidate.IsInverted ? -1 : 1;

    /// <summary>From the frame's first symbol to the candidate's last.</summary>
    private Span<float> Llrs => _llrs.AsSpan(0, _candidate.Track.Length - (2 * Margin));

    private bool IsGuessing => _hypotheses > 1;

    public void Load(IBurstSignal burst)
    {
        (_candidate, _plan, _hypotheses, _passes, _progress, _setbacks) = ((BlindCandidate)burst, null, 0, 0, 0, 0);
        _result = new(false, [], double.NegativeInfinity, 0) { IsConfirmed = false };
        _candidate.Track.CopyTo(Scratch.Of(ref _track, _candidate.Track.Length));
        Scratch.Of(ref _priors, _candidate.Track.Length).Clear();
        Scratch.Of(ref _llrs, _candidate.Track.Length);
        _length = Mark.HasFlags ? Llrs.Length : Mark.LeastSymbols;
        _checked.Clear();
    }

    public bool NextHypothesis()
    {
        if (_hypotheses++ == 0 || _result.Ok || !Mark.HasFlags)
        {
            return _hypotheses == 1;
        }

        // The symbols before the flag's end are not checked.
        Span<float> guessed = Llrs[(Mark.Known[0].Offset + 8 - Mark.Reach)..];
        if (_hypotheses == 2)
        {
            _guesser.Plan(guessed, format.Guesses);
        }

        return _guesser.Next(guessed);
    }

    public void Detect()
    {
        if (IsGuessing)
        {
            return;
        }

        if (_passes++ > 0)
        {
            int count = _length + (2 * Margin);
            Demodulator.Refine(_candidate.Samples.Span, _track.AsSpan(0, count), _priors.AsMemory(0, count), Margin..(Margin + _length));
        }

        Span<float> llrs = Llrs;
        for (int k = 0; k < llrs.Length; k++)
        {
            llrs[k] = Sign * _track[Margin + k].Llr;
        }
    }

    public bool Decode()
    {
        _plans.Clear();
        Decoder.IsExact = _passes > 1 && Mark.IsTurbo;
        Decoder.Measure(Llrs, isAll: true, starts: 0, _plans);
        _plans.RemoveAll(plan => plan.Lengths[^1] > Llrs.Length);

        // The shortest goes first, since a Reed-Solomon codeword with a zero behind it is a codeword too.
        return !_plans.OrderBy(plan => plan.Lengths[^1]).Any(Check) && !IsGuessing && GoesOn();
    }

    public IEnumerable<BurstResult> Results() => [_result with { Passes = _passes, Checks = _checked.Count }];

    public SignalView View()
    {
        ReadOnlySpan<TrackPoint> frame = _track.AsSpan(Margin, Math.Min(_plan?.Lengths[^1] ?? _length, SignalView.MostSymbols));
        return SignalView.OfBinary(Demodulator.Centres(_candidate.Samples.Span, frame), [.. frame.ToArray().Select(point => point.Llr)]);
    }

    private bool Check(FramePlan plan)
    {
        if (_plan?.Lengths.SequenceEqual(plan.Lengths) != true)
        {
            Decoder.Reset(_plan = plan);
        }

        // A word that is sure to be wrong could only pass a CRC by chance, so it is not checked.
        ReadOnlySpan<float> llrs = Llrs[..plan.Lengths[^1]];
        bool isTried = !Mark.HasFlags || IsGuessing || Guesser.Chance(llrs) > Guesser.LeastChance / 4;
        bool isOk = Decoder.Decode(llrs) && isTried;
        if (isTried)
        {
            _checked.Add(Decoder.Fingerprint);
        }

        if (isOk || !IsGuessing)
        {
            _result = new(isOk, Decoder.Payload, SnrDb(llrs.Length), 0)
            {
                Guessed = IsGuessing ? _guesser.Given : null,
                Seconds = (0, (llrs.Length - Mark.Known[0].Offset) / Mode.Signal.Baud),
            };
        }

        return isOk;
    }

    /// <summary>A frame that needed no refinement has only its symbols' spread to tell.</summary>
    private double SnrDb(int length)
    {
        if (_track[Margin + (length / 2)].Snr is > 0 and float snr)
        {
            return 10 * Math.Log10(snr);
        }

        ReadOnlySpan<float> llrs = Llrs[..length];
        double second = FloatSpan.SumOfSquares(llrs) / length, fourth = 0;
        foreach (float llr in llrs)
        {
            fourth += llr * llr * llr * llr / length;
        }

        double power = Math.Sqrt(Math.Max(0.01 * second * second, ((3 * second * second) - fourth) / 2));
        return 10 * Math.Log10((Sliding.Tiny + power) / Math.Max(Sliding.Tiny, second - power) / 2);
    }

    /// <summary>Prepares the next pass, unless the last ones show that it would be in vain.</summary>
    private bool GoesOn()
    {
        Array.Clear(_priors);
        if (Mark.HasFlags)
        {
            return _passes < Math.Min(2, options.Iterations) && (_length >= ShortestRefined || Mode.Signal.Keying == Keying.Frequency);
        }

        // The first pass's LLRs have no true scale, so nothing is fed back from it.
        _length = _plans is [FramePlan likeliest, ..] ? likeliest.Lengths[^1] : _length;
        if (_plans.Count == 0 || _passes == 1)
        {
            return _passes < Math.Min(2, options.Iterations);
        }

        if (_length != _plan!.Lengths[^1])
        {
            Check(_plans[0]);
        }

        Decoder.Feed(Decoder.IsExact ? 1 : options.Weight);
        Span<float> priors = _priors.AsSpan(Margin, _length);
        FloatSpan.Multiply(Decoder.Priors, Sign, priors);
        float progress = 0;
        foreach (float prior in priors)
        {
            progress += Math.Min(Math.Abs(prior), 6) / _length;
        }

        (_setbacks, _progress) = (progress > 1.01f * _progress ? 0 : _setbacks + 1, Math.Max(progress, _progress));
        return _passes < options.Iterations && (Mark.IsCoded ? _setbacks < (Mark.IsTurbo ? 3 : 2) : _passes < UncodedPasses);
    }
}
