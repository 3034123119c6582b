using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>Answers a probe for a detector on a stream. It keeps some steps of one channel, and waits for their soft bits.</summary>
internal sealed class DetectorViewer(Detector detector, Constellation constellation, ChannelShape shape, bool isSoft)
{
    private const int FewestSteps = 48;

    private readonly bool _isScalar = shape
        is { FrontEnd: FrontEnd.White or FrontEnd.Whitened, Senders: 1, Receivers: 1, Period: 1, Gain: null, Code: null };

    private readonly List<Complex32> _samples = [];
    private readonly List<float> _priors = [], _llrs = [];
    private ReadOnlyMemory<Complex32> _taps, _keptTaps;
    private double _time;
    private bool _isKeeping;

    /// <summary>The bits whose samples the detector has had and that it has not given yet; and of those, the ones not kept.</summary>
    private int _owed, _unwanted;

    public ReceiverProbe Probe { get; } = new();

    public void SetChannel(ChannelMark channel) => (_taps, _isKeeping) = (channel.Taps, _isKeeping && _samples.Count < FewestSteps);

    public void Take(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> priors, double time)
    {
        if (_samples.Count == 0 && Probe.TakeRequest(passed: true))
        {
            (_isKeeping, _keptTaps, _time, _unwanted) = (true, _taps, time, _owed);
        }

        if (_isKeeping)
        {
            _samples.AddRange(samples);
            _priors.AddRange(priors);
            _isKeeping = _samples.Count < SignalView.MostSymbols * detector.SamplesPerStep / 2;
        }

        _owed += priors.Length;
    }

    public void Give(ReadOnlySpan<float> llrs)
    {
        _owed -= llrs.Length;
        if (_samples.Count > 0)
        {
            int skipped = Math.Min(_unwanted, llrs.Length);
            _unwanted -= skipped;
            _llrs.AddRange(llrs.Slice(skipped, Math.Min(llrs.Length - skipped, _priors.Count - _llrs.Count)));
            if (!_isKeeping && _llrs.Count == _priors.Count)
            {
                Show();
            }
        }
    }

    /// <summary>Is called when the detector has given all that it will.</summary>
    public void Finish()
    {
        if (_samples.Count > 0)
        {
            Show();
        }

        (_owed, _isKeeping) = (0, false);
    }

    private void Show()
    {
        float scale = isSoft ? 1 : Llr.Of(0);
        float[] posteriors = [.. _llrs.Zip(_priors, (llr, prior) => (scale * llr) + prior)];
        float[] data = [.. _llrs.Where((_, bit) => _priors[bit] == 0)];
        Probe.Show(passed: true, new(_time, _isScalar && !_keptTaps.IsEmpty
            ? SignalView.Of([.. _samples], _keptTaps.Span, constellation, posteriors, data)
            : new(_samples.Where((_, n) => n % detector.SamplesPerStep == 0).ToArray(), _keptTaps, data)));
        _samples.Clear();
        _priors.Clear();
        _llrs.Clear();
    }
}
