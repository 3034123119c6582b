namespace SdrBlocks.Core.Bursts;

/// <summary>Bursts whose finder has settled timing, offset and length, so that there is only one hypothesis.</summary>
internal sealed class SegmentModel : IBurstModel
{
    private readonly BurstFormat _format;
    private readonly SegmentEqualizer _equalizer;
    private readonly TurboLoop _loop;
    private readonly double[] _energies;
    private BurstSignal _burst;
    private double _noise;

    public SegmentModel(BurstFormat format, BurstReceiverOptions options)
    {
        Require.InRange(options.Taps, 1, 64);
        Require.That(format.Code.Check is not null, "The burst receiver needs a code with a check.");
        (_format, _equalizer, _loop) = (format, new(format, options), new(format.Code, options, format.Turns));
        _energies = new double[format.Turns.Frames];
    }

    public void Load(IBurstSignal burst)
    {
        _burst = (BurstSignal)burst;
        Require.Length(_burst.Samples.Length, _format.Segments * _format.SegmentSamples, "The burst");
        Require.That(
            _burst.Layout.Symbols == _format.Symbols * _format.Shape.Senders
                && _burst.Layout.DataBits * _format.Segments == _format.Code.CodedBits * _energies.Length,
            "The burst's layout does not fit its format.");
        _loop.Reset();
    }

    public bool NextHypothesis() => _loop.Passes == 0;

    public void Detect()
    {
        Array.Clear(_energies);
        _noise = 0;
        for (int segment = 0, bits = _burst.Layout.DataBits; segment < _format.Segments; segment++)
        {
            _noise += _equalizer.Equalize(
                _burst, segment, _loop.Priors.Slice(segment * bits, bits), _loop.Extrinsics.Slice(segment * bits, bits), _energies);
        }
    }

    public bool Decode() => _loop.Decode();

    public IEnumerable<BurstResult> Results() => _energies.Select((energy, frame) => new BurstResult(
        _loop.IsOk(frame),
        _loop.Payload(frame),
        _noise > 0 ? 10 * Math.Log10(energy * _energies.Length / _format.Shape.Senders / _noise) : double.NegativeInfinity,
        _loop.Passes));
}
