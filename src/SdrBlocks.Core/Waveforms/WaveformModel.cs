using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Framing;
using SdrBlocks.Core.Inspection;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// The bursts of a described waveform. A hypothesis is one of the demodulator's starts, with one size that the frame's beginning then
/// allows.
/// </summary>
internal sealed class WaveformModel : IBurstModel
{
    /// <summary>The symbols past the known ones from which a frame is first measured.</summary>
    private const int FirstLook = 32;

    private const float MostExpectedErrors = 10;

    private readonly WaveformFormat _format;
    private readonly CodingChain _chain;
    private readonly IDemodulator _demodulator;
    private readonly ChainDecoder _decoder;
    private readonly SymbolFrame _frame;
    private readonly int _mostPasses;
    private readonly float _weight;
    private readonly List<FramePlan> _plans = [];
    private readonly HashSet<int> _checked = [];
    private WaveformCandidate _candidate = null!;
    private BurstResult _result;
    private int _starts;
    private int _passes;
    private int _passesOfPlan;
    private int? _lastFingerprint;
    private bool _isFirstPlan;
    private bool _isOver;

    public WaveformModel(WaveformFormat format, BurstReceiverOptions options)
    {
        (_format, _chain, _frame, _weight) = (format, format.Waveform.Coding, new(format), options.Weight);
        _demodulator = format.Waveform.Modulation.CreateDemodulator(format, format.Hints.Detector);
        (_decoder, _mostPasses) = (new(_chain, format.MostBits), format.Hints.Iterations ?? options.Iterations);
    }

    public void Load(IBurstSignal burst)
    {
        (_candidate, _starts, _passes, _isOver) = ((WaveformCandidate)burst, 0, 0, false);
        _result = new(false, [], double.NegativeInfinity, 0) { IsConfirmed = false };
        _plans.Clear();
        _checked.Clear();
    }

    public bool NextHypothesis()
    {
        while (!_isOver && _plans.Count == 0 && (_starts == 0 || _starts < _demodulator.Hypotheses))
        {
            if (!_demodulator.Begin(_candidate, _starts++))
            {
                return false;
            }

            Measure();
        }

        if (_isOver || _plans.Count == 0)
        {
            return false;
        }

        _decoder.Reset(_plans[0]);
        _frame.Arrange(_plans[0].Lengths[^1], _candidate.Template.Pattern);
        _plans.RemoveAt(0);
        (_passesOfPlan, _lastFingerprint, _isFirstPlan) = (0, null, false);
        return true;
    }

    public void Detect()
    {
        _frame.SetPriors(_decoder.Priors);
        _demodulator.Detect(_frame);
        _passes++;
    }

    public bool Decode()
    {
        if (!Agrees() || (_candidate.Evidence < _format.EvidenceNeeded && _demodulator.Evidence(_frame) < _format.EvidenceNeeded))
        {
            _isOver = _starts == 1 && _plans.Count == 0 && !_result.IsConfirmed;
            return false;
        }

        // A word that is sure to be wrong could only pass by chance, so its check does not count.
        // Where few checks can be borne, none is spent on a first pass.
        bool passes = _decoder.Decode(_frame.Coded()), isEarly = _format.MostChecks < _mostPasses && _passesOfPlan == 0;
        bool isTried = !isEarly && _decoder.ExpectedErrors() < MostExpectedErrors, isOk = passes && isTried;
        _isFirstPlan |= !_result.IsConfirmed;
        if (isOk || _isFirstPlan)
        {
            Note(isOk, _decoder.Payload, _frame.Length - SymbolsOf(_decoder.DescribedBits));
        }

        if (isTried)
        {
            _checked.Add(_decoder.Fingerprint);
        }

        _isOver = isOk || _checked.Count == _format.MostChecks;
        if (_isOver || ++_passesOfPlan == _mostPasses || _decoder.Fingerprint == _lastFingerprint)
        {
            return false;
        }

        _lastFingerprint = _decoder.Fingerprint;
        _decoder.Feed(_weight);
        return true;
    }

    public IEnumerable<BurstResult> Results() => [_result with { Passes = _passes, Checks = _checked.Count }];

    public SignalView View() => _demodulator.View(_frame);

    private bool Agrees() => _frame.Agrees(_candidate.Template.Anchor);

    private int SymbolsOf(int bits) => bits == _frame.CodedBits ? _frame.Length : _format.Waveform.Arrange(bits).Length;

    /// <summary>A frame's time is that of its first described symbol, so any flags before that are left out.</summary>
    private void Note(bool isOk, byte[] payload, int extraSymbols = 0) => _result = new(isOk, payload, _demodulator.SnrDb, 0)
    {
        Seconds = ((_demodulator.Delay + extraSymbols) / _format.Waveform.Baud, (_frame.Length - extraSymbols) / _format.Waveform.Baud),
    };

    /// <summary>Detects more and more of the burst until its length field or its closing flag has been seen.</summary>
    private void Measure()
    {
        if (_chain.HasFixedLength)
        {
            Array.ForEach(_format.Starts, starts => _decoder.Measure([], isAll: true, starts, _plans));
            return;
        }

        bool isKnown = false;
        for (int symbols = _candidate.Template.Anchor.End.Value + FirstLook; !isKnown; symbols += (symbols / 2) + FirstLook)
        {
            _frame.Arrange(_format.MostBits, _candidate.Template.Pattern, symbols);
            _demodulator.Detect(_frame);
            _plans.Clear();
            if (!Agrees())
            {
                _isOver = _starts == 1;
                return;
            }

            isKnown = true;
            foreach (int starts in _format.Starts)
            {
                isKnown &= _decoder.Measure(_frame.Coded(), _frame.Length == _format.MostSymbols, starts, _plans);
            }
        }

        if (_plans.Count == 0 && !_result.IsConfirmed && _candidate.Evidence >= _format.EvidenceNeeded)
        {
            Note(isOk: false, _decoder.Payload);
        }
    }
}
