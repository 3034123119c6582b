using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Bursts;

/// <summary>
/// Bursts whose finder has settled timing, offset and length. The hypotheses are about the noise: first that it is white,
/// and then, if the options allow it, that it is another signal. Whitening harms in white noise, so the check chooses.
/// </summary>
internal sealed class SegmentModel : IBurstModel
{
    /// <summary>The lead over a rival's known bits that a frame needs, from about −1 to 1. Two like frames of one power give 0.</summary>
    private const float LeastLead = 0.3f;

    private readonly BurstFormat _format;
    private readonly BurstReceiverOptions _options;
    private readonly SegmentEqualizer _equalizer;
    private readonly TurboLoop _loop;
    private readonly FrameList? _list;
    private readonly float[] _sent;
    private readonly double[] _energies;

    /// <summary>For each frame: its payload once that has passed, and what the list has spent on it and found.</summary>
    private readonly (byte[]? Payload, int Checks, float Margin)[] _frames;
    private BurstSignal _burst;
    private double _noise;
    private int _hypotheses;
    private int _passes;

    public SegmentModel(BurstFormat format, BurstReceiverOptions options)
    {
        Require.InRange(options.Taps, 1, 64);
        Require.InRange(options.Residue, 0, 1);
        Require.InRange(options.List, 0, 1 << 16);
        Require.That(format.Code.Check is not null, "The burst receiver needs a code with a check.");
        Require.That(
            format.Rivals.Count is 0 || (!format.IsMultiuser && format.Rivals.Count <= 1024
                && format.Rivals.All(rival => rival.Symbols == format.Symbols * format.Shape.Senders)),
            "Rivals need bursts of one frame, and layouts of their length.");
        (_format, _options, _equalizer, _loop) = (format, options, new(format, options), new(format.Code, options, format.Turns));
        (_list, _sent) = (options.List > 0 ? new(format.Code, options) : null, new float[format.Code.CodedBits]);
        (_energies, _frames) = (new double[format.Turns.Frames], new (byte[]?, int, float)[format.Turns.Frames]);
    }

    private bool IsDone => Array.TrueForAll(_frames, frame => frame.Payload is not null);

    public void Load(IBurstSignal burst)
    {
        _burst = (BurstSignal)burst;
        Require.Length(_burst.Samples.Length, _format.Segments * _format.SegmentSamples, "The burst");
        Require.That(
            _burst.Layout.Symbols == _format.Symbols * _format.Shape.Senders
                && _burst.Layout.DataBits * _format.Segments == _format.Code.CodedBits * _energies.Length,
            "The burst's layout does not fit its format.");
        (_hypotheses, _passes) = (0, 0);
        Array.Clear(_frames);
    }

    public bool NextHypothesis()
    {
        if (IsDone || _hypotheses++ == (_options.Whitening > 0 ? 2 : 1))
        {
            return false;
        }

        _loop.Reset();
        return true;
    }

    public void Detect()
    {
        Array.Clear(_energies);
        _noise = 0;
        for (int segment = 0, bits = _burst.Layout.DataBits; segment < _format.Segments; segment++)
        {
            _noise += _equalizer.Equalize(
                _burst,
                segment,
                whitens: _hypotheses > 1,
                _loop.Priors.Slice(segment * bits, bits),
                _loop.Extrinsics.Slice(segment * bits, bits),
                _energies);
        }
    }

    public bool Decode()
    {
        bool goesOn = _loop.Decode();
        _passes++;
        for (int index = 0; index < _frames.Length; index++)
        {
            ref (byte[]? Payload, int Checks, float Margin) frame = ref _frames[index];
            if (frame.Payload is null && _list is not null && (!_loop.IsOk(index) || _options.MeasuresMargin))
            {
                _format.Turns.Take<float>(index, _loop.Extrinsics, _sent);
                (frame.Payload, int checks, frame.Margin) = _list.Search(_sent);
                frame.Checks += checks;
            }

            frame.Payload ??= _loop.IsOk(index) ? _loop.Payload(index) : null;
        }

        if (_frames[0].Payload is byte[] payload && _format.Rivals.Count > 0 && IsOfRival(payload))
        {
            // More passes would find the same frame again.
            _frames[0].Payload = null;
            return false;
        }

        return goesOn && !IsDone;
    }

    public IEnumerable<BurstResult> Results() => _frames.Select((frame, index) => new BurstResult(
        frame.Payload is not null,
        frame.Payload ?? _loop.Payload(index),
        _noise > 0 ? 10 * Math.Log10(_energies[index] * _energies.Length / _format.Shape.Senders / _noise) : double.NegativeInfinity,
        _passes)
    {
        Checks = _passes + frame.Checks,
        Guessed = frame.Payload is not null && !_loop.IsOk(index) ? _passes + frame.Checks - 1 : null,
        Margin = frame.Margin,
    });

    public SignalView View() => _equalizer.View(_burst, _loop.Priors, _loop.Extrinsics);

    private bool IsOfRival(byte[] payload)
    {
        byte[] coded = _format.Code.Encode(payload);
        for (int i = 0; i < coded.Length; i++)
        {
            _sent[i] = Llr.Of(coded[i]);
        }

        // For each rival, what speaks for the burst's own layout, and how much would if the rival were absent.
        Span<(float Lead, float Total)> votes = stackalloc (float, float)[_format.Rivals.Count];
        for (int segment = 0, bits = _burst.Layout.DataBits; segment < _format.Segments; segment++)
        {
            ReadOnlySpan<float> llrs = _equalizer.DetectKnownBits(_burst, segment, _sent.AsSpan(segment * bits, bits));
            for (int rival = 0; rival < votes.Length; rival++)
            {
                (float lead, float total) = _burst.Layout.Against(_format.Rivals[rival], llrs);
                votes[rival] = (votes[rival].Lead + lead, votes[rival].Total + total);
            }
        }

        foreach ((float lead, float total) in votes)
        {
            if (!(lead >= LeastLead * total))
            {
                return true;
            }
        }

        return false;
    }
}
