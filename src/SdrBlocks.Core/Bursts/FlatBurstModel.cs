using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Gains;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Bursts;

/// <summary>What all bursts of a <see cref="FlatBurstPlan"/> share. They need a detector for an unknown gain.</summary>
/// <param name="Plan">The burst.</param>
/// <param name="Hints">What is known of the gain. The receiver estimates the rest from each burst.</param>
internal sealed record FlatBurstFormat(FlatBurstPlan Plan, GainHints Hints) : IBurstFormat
{
    IBurstModel IBurstFormat.CreateModel(BurstReceiverOptions options) => new FlatBurstModel(Plan, Hints, options);
}

/// <summary>One candidate transmission of that format.</summary>
/// <param name="Samples">One at the middle of each symbol.</param>
/// <param name="MaxOffset">The most carrier offset that may be left in them, in cycles a symbol.</param>
internal sealed record FlatBurstSignal(ReadOnlyMemory<Complex32> Samples, double MaxOffset) : IBurstSignal;

/// <summary>Bursts with one unknown gain. Only its statistics are estimated; the detector does the rest.</summary>
internal sealed class FlatBurstModel : IBurstModel
{
    private readonly Constellation _constellation;
    private readonly Alphabet _alphabet;
    private readonly ChannelShape _shape;
    private readonly GainEstimator _estimator;
    private readonly Detector _detector;
    private readonly TurboLoop _loop;
    private readonly bool _reestimates;
    private readonly Complex32[] _samples;
    private readonly Complex32[] _knownMeans;
    private readonly Complex32[] _means;
    private readonly float[] _priors;
    private readonly float[] _extrinsics;

    /// <summary>Where the coded bits lie among the detector's. Without an inner code, the known symbols have bits there too.</summary>
    private readonly int[] _places;
    private FlatBurstSignal? _burst;
    private GainFit _fit;

    public FlatBurstModel(FlatBurstPlan plan, GainHints hints, BurstReceiverOptions options)
    {
        Require.That(plan.Code.Check is not null, "The burst receiver needs a code with a check.");
        hints = options.Detector.Algorithm.NeedsSteadySize ? hints with { Fades = hints.Fades ?? false } : hints;
        (_constellation, _shape) = (plan.Outline.Constellation, new() { Gain = hints.Example, Code = plan.Inner });
        _detector = new(_constellation, new([1], 1) { Shape = _shape }, Fitted(options.Detector, plan));
        _loop = new(plan.Code, options);
        (_estimator, _alphabet) = (new(_constellation, plan.Symbols, hints), new(_constellation, 1));
        _reestimates = options.Reestimate && plan.Inner is null;
        _knownMeans = plan.Inner is { IsDifferential: true } ? [] : [.. plan.Known.Select(symbol => symbol ?? 0)];
        (_samples, _means) = (new Complex32[plan.Symbols], new Complex32[_knownMeans.Length]);
        _priors = plan.Inner is null ? [.. plan.Known.SelectMany(LlrsOf)] : new float[plan.Code.CodedBits];
        (_places, _extrinsics) = ([.. Enumerable.Range(0, _priors.Length).Where(place => _priors[place] == 0)], new float[_priors.Length]);
    }

    public void Load(IBurstSignal burst)
    {
        _burst = (FlatBurstSignal)burst;
        Require.Length(_burst.Samples.Length, _samples.Length, "The burst");
        _knownMeans.CopyTo(_means, 0);
        _loop.Reset();
    }

    public bool NextHypothesis() => _loop.Passes == 0;

    public void Detect()
    {
        ReadOnlySpan<float> told = _loop.Priors;
        for (int i = 0; i < told.Length; i++)
        {
            _priors[_places[i]] = told[i];
        }

        // The statistics move ever less, so they are fitted ever more seldom.
        if (_loop.Passes == 0 || (_reestimates && int.IsPow2(_loop.Passes)))
        {
            Estimate();
        }

        _detector.Detect(_samples, _priors, _extrinsics, FrameEdge.Silence);
        Span<float> heard = _loop.Extrinsics;
        for (int i = 0; i < heard.Length; i++)
        {
            heard[i] = _extrinsics[_places[i]];
        }
    }

    public bool Decode() => _loop.Decode();

    public IEnumerable<BurstResult> Results() =>
        [new(_loop.IsOk(), _loop.Payload(), 10 * Math.Log10(_fit.Amplitude * _fit.Amplitude / (_fit.NoiseVariance + 1e-30)), _loop.Passes)];

    /// <summary>The gain is never estimated on its own, so the symbols are shown as they came.</summary>
    public SignalView View() => new(_samples.ToArray(), new Complex32[] { _fit.Amplitude }, _loop.Extrinsics.ToArray());

    /// <summary>A detector that takes each block on its own needs a known symbol in every one.</summary>
    private static DetectorOptions Fitted(DetectorOptions options, FlatBurstPlan plan)
    {
        if (options.Algorithm.Unknown != UnknownGain.Block)
        {
            return options;
        }

        int[] known = [.. Enumerable.Range(0, plan.Symbols).Where(n => plan.Known[n] is not null)];
        int spacing = known.Zip(known.Skip(1), (first, next) => next - first).Max();
        Require.That(
            !(options.Window + (2 * (options.Lag ?? 0)) < spacing),
            $"Each block of {options.Algorithm} needs a known symbol, so its window must be at least {spacing}.",
            nameof(options.Window));
        return options with { Window = options.Window ?? spacing };
    }

    private IEnumerable<float> LlrsOf(Complex32? known) => Enumerable.Range(1, _alphabet.Bits)
        .Select(bit => known is Complex32 point ? Llr.Of((_alphabet.Nearest(point) >> (_alphabet.Bits - bit)) & 1) : 0);

    private void Estimate()
    {
        for (int n = 0; _loop.Passes > 0 && n < _means.Length; n++)
        {
            _means[n] = _alphabet.Moments(_priors.AsSpan(n * _alphabet.Bits, _alphabet.Bits)).Mean;
        }

        _fit = _estimator.Estimate(_burst!.Samples.Span, _means, _burst.MaxOffset);
        _burst.Samples.CopyTo(_samples);
        Mixer.Rotate(_samples, 0, -_fit.Offset);
        _detector.SetChannel(new([_fit.Amplitude], _fit.NoiseVariance) { Shape = _shape with { Gain = _fit.Statistics } });
    }
}
