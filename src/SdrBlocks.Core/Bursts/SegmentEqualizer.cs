using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Bursts;

/// <summary>
/// Estimates the channel of one segment and detects its bits. The detector covers the strongest run of delays;
/// the others are cancelled by their soft symbols, and what that leaves counts as noise.
/// </summary>
internal sealed class SegmentEqualizer
{
    /// <summary>The steps for which the detector takes a drifting channel as fixed.</summary>
    private const int StepsAtOnce = 20;

    /// <summary>Noise more than 13 dB below the signal causes few errors, so it is no reason for a larger trellis.</summary>
    private const float HarmlessNoise = 0.05f;

    private readonly BurstFormat _format;
    private readonly BurstReceiverOptions _options;
    private readonly int _rate;
    private readonly int _senders;
    private readonly ChannelEstimator _estimator;

    /// <summary>By the delays that they cover; each is made when it is first needed.</summary>
    private readonly Detector?[] _detectors;

    /// <summary>For each sender, a value for every sample: those of its symbols, with zeros between them.</summary>
    private readonly Complex32[] _means;
    private readonly float[] _variances;

    /// <summary>The segment and its channel as the detector sees them: behind the whitener, if there is one.</summary>
    private readonly Complex32[] _samples;
    private readonly Complex32[] _taps;
    private readonly Complex32[] _slopes;
    private readonly Complex32[] _tapsNow;
    private readonly float[] _priors;
    private readonly float[] _extrinsics;

    public SegmentEqualizer(BurstFormat format, BurstReceiverOptions options)
    {
        (_format, _options, _rate, _senders) = (format, options, format.Shape.Receivers, format.Shape.Senders);
        Require.InRange(options.Whitening, 0, WidelyLinearWhitener.MaxOrder);
        Require.That(
            options.Whitening == 0 || (_rate * _senders == 1 && format.Constellation.Points.ToArray().All(point => point.Imaginary == 0)),
            "Widely linear whitening needs real symbols, such as BPSK, and one sender and one receiver.",
            nameof(options.Whitening));
        int delays = Math.Min(options.Taps, format.Taps), taps = format.Taps * _rate * _senders;
        (_estimator, _detectors) = (new(format.SegmentSamples, format.Taps * _rate, _senders), new Detector[delays + 1]);

        // Nothing is known of the symbols around the segment.
        _means = new Complex32[_senders * LineLength];
        _variances = [.. _means.Select((_, place) => (place % LineLength) % _rate == _rate - 1 ? 1f : 0)];
        (_samples, _taps, _slopes, _tapsNow) =
            (new Complex32[format.SegmentSamples], new Complex32[taps], new Complex32[taps], new Complex32[taps]);
        _priors = new float[(format.Symbols + delays - 1) * DetectorFor(delays).BitsPerStep];
        _extrinsics = new float[_priors.Length];
    }

    /// <summary>The delays that the detector covered last.</summary>
    public int Delays { get; private set; }

    private int TapsPerDelay => _rate * _senders;

    private int FirstSymbol => (_format.Taps * _rate) - 1;

    private int LineLength => _format.SegmentSamples + FirstSymbol;

    /// <summary>Equalises a segment, and returns its noise variance.</summary>
    /// <param name="burst">The burst.</param>
    /// <param name="segment">The segment's number.</param>
    /// <param name="whitens">Whether the noise is taken for another signal.</param>
    /// <param name="priors">The decoder's LLRs of the segment's data bits.</param>
    /// <param name="extrinsics">Holds the detector's LLRs from the last pass, or zeros, and gets the new ones.</param>
    /// <param name="energies">The energy of each frame's symbols is added here.</param>
    public float Equalize(
        BurstSignal burst, int segment, bool whitens, ReadOnlySpan<float> priors, Span<float> extrinsics, Span<double> energies)
    {
        int[] places = burst.Layout.DataPlaces;
        burst.Layout.KnownLlrs.CopyTo(_priors);
        for (int i = 0; _options.Reestimate && i < places.Length; i++)
        {
            _priors[places[i]] = priors[i] + extrinsics[i];
        }

        ChannelFit fit = EstimateAndDetect(burst, segment, whitens, priors);
        for (int i = 0; i < places.Length; i++)
        {
            extrinsics[i] = fit.Energy > 0 ? _extrinsics[places[i]] : 0;
        }

        for (int tap = 0; tap < fit.Taps.Length; tap++)
        {
            energies[tap % energies.Length] += fit.Taps[tap].MagnitudeSquared;
        }

        return fit.NoiseVariance;
    }

    /// <summary>Turns the tables: takes a decoded frame's bits as the training, and returns an LLR for each bit of the segment.</summary>
    public ReadOnlySpan<float> DetectKnownBits(BurstSignal burst, int segment, ReadOnlySpan<float> data)
    {
        Array.Clear(_priors);
        Place(data, burst.Layout);
        return EstimateAndDetect(burst, segment, whitens: true, data).Energy > 0
            ? _extrinsics.AsSpan(0, burst.Layout.KnownLlrs.Length)
            : [];
    }

    /// <summary>The view of a burst, from the decoder's and the detector's LLRs of all its segments. It has the last one's taps.</summary>
    public SignalView View(BurstSignal burst, ReadOnlySpan<float> priors, ReadOnlySpan<float> extrinsics)
    {
        (List<Complex32> symbols, float[] posteriors) = ([], new float[priors.Length]);
        FloatSpan.Add(priors, extrinsics, posteriors);
        for (int segment = 0, bits = burst.Layout.DataBits; segment < _format.Segments; segment++)
        {
            ReadOnlySpan<Complex32> samples = burst.Samples.Span.Slice(segment * _format.SegmentSamples, _format.SegmentSamples);
            burst.Layout.KnownLlrs.CopyTo(_priors);
            Place(posteriors.AsSpan(segment * bits, bits), burst.Layout);
            FillMoments();
            _estimator.Estimate(samples, _means, _variances, burst.Prior, burst.NoiseVariance, 0).Taps.CopyTo(_taps);
            SignalView.Equalize(samples, _taps, _means, _format.Shape, symbols);
        }

        return new(symbols.ToArray(), _taps.ToArray(), extrinsics.ToArray());
    }

    private static void Whiten(WidelyLinearWhitener? whitener, ReadOnlySpan<Complex32> input, Span<Complex32> output)
    {
        if (whitener is null)
        {
            input.CopyTo(output);
        }
        else
        {
            whitener.Apply(input, output);
        }
    }

    /// <summary>The estimator uses the LLRs as they stand, and the detector with these for the data.</summary>
    private ChannelFit EstimateAndDetect(BurstSignal burst, int segment, bool whitens, ReadOnlySpan<float> dataPriors)
    {
        ReadOnlySpan<Complex32> samples = burst.Samples.Span.Slice(segment * _format.SegmentSamples, _format.SegmentSamples);
        FillMoments();
        ChannelFit fit =
            _estimator.Estimate(samples, _means, _variances, burst.Prior, burst.NoiseVariance, whitens ? _options.Whitening : 0);
        Whiten(fit.Whitener, samples, _samples);
        Whiten(fit.Whitener, fit.Taps, _taps);
        Whiten(fit.Whitener, fit.Slopes, _slopes.AsSpan(0, fit.Slopes.Length));
        (int first, Delays) = ChooseDelays(fit.WhitenedNoiseVariance);
        float residue = CancelOutside(first, Delays);
        Place(dataPriors, burst.Layout);
        Detect(first, Delays, fit.WhitenedNoiseVariance + residue, drifts: !fit.Slopes.IsEmpty);
        return fit;
    }

    private void Place(ReadOnlySpan<float> data, BurstLayout layout)
    {
        for (int i = 0; i < data.Length; i++)
        {
            _priors[layout.DataPlaces[i]] = data[i];
        }
    }

    private Detector DetectorFor(int delays) => _detectors[delays] ??=
        new(_format.Constellation, new(new Complex32[delays * TapsPerDelay], 1) { Shape = _format.Shape }, _options.Detector);

    private Span<Complex32> SamplesOf(int first, int delays) => _samples.AsSpan(first * _rate, (_format.Symbols + delays - 1) * _rate);

    private void FillMoments()
    {
        for (int sender = 0, bits = _format.Constellation.BitsPerSymbol; sender < _senders; sender++)
        {
            for (int step = 0, place = (sender * LineLength) + FirstSymbol; step < _format.Symbols; step++, place += _rate)
            {
                (_means[place], _variances[place]) = _format.Constellation.Moments(_priors.AsSpan(((step * _senders) + sender) * bits));
            }
        }
    }

    /// <summary>The strongest run of delays, and no longer a one than it takes.</summary>
    private (int First, int Delays) ChooseDelays(float noise)
    {
        float total = ComplexSpan.Energy(_taps), enough = total - (_options.Residue * Math.Max(noise * _rate, HarmlessNoise * total));
        for (int longest = _detectors.Length - 1, delays = _options.Residue > 0 ? Math.Min(2, longest) : longest; ; delays++)
        {
            (int best, float most) = (0, 0);
            for (int first = 0; first + delays <= _format.Taps; first++)
            {
                float energy = ComplexSpan.Energy(_taps.AsSpan(first * TapsPerDelay, delays * TapsPerDelay));
                (best, most) = energy > most ? (first, energy) : (best, most);
            }

            if (most >= enough || delays == longest)
            {
                return (best, delays);
            }
        }
    }

    private void Detect(int first, int delays, float noise, bool drifts)
    {
        Detector detector = DetectorFor(delays);
        ReadOnlySpan<Complex32> samples = SamplesOf(first, delays);
        Span<Complex32> taps = _tapsNow.AsSpan(0, delays * TapsPerDelay);
        int steps = samples.Length / _rate, bits = detector.BitsPerStep, written = 0;
        for (int step = 0, count; step < steps; step += count)
        {
            count = Math.Min(drifts ? StepsAtOnce : steps, steps - step);
            _taps.AsSpan(first * TapsPerDelay, taps.Length).CopyTo(taps);
            if (drifts)
            {
                float fromMiddle = ((first + step + (count / 2f)) * _rate) - (_samples.Length / 2f);
                ComplexSpan.AddScaled(_slopes.AsSpan(first * TapsPerDelay), fromMiddle, taps);
            }

            detector.SetChannel(new(taps, noise));
            if (step == 0)
            {
                detector.Reset();
            }

            written += detector.Process(
                samples.Slice(step * _rate, count * _rate), _priors.AsSpan(step * bits, count * bits), _extrinsics.AsSpan(written));
        }

        detector.Finish(_extrinsics.AsSpan(written));
    }

    /// <summary>Takes the other delays out of the detector's samples, and returns the power of the interference that is left.</summary>
    private float CancelOutside(int firstDelay, int delays)
    {
        int start = firstDelay * _rate, length = _format.Symbols * _rate;
        Span<Complex32> samples = SamplesOf(firstDelay, delays);
        float left = 0;
        for (int sender = 0; sender < _senders; sender++)
        {
            (int first, float outside) = ((sender * LineLength) + FirstSymbol, 0);
            for (int tap = sender; tap < _taps.Length; tap += _senders)
            {
                if (tap < firstDelay * TapsPerDelay || tap >= (firstDelay + delays) * TapsPerDelay)
                {
                    ComplexSpan.AddScaled(_means.AsSpan(first + start - (tap / _senders)), -_taps[tap], samples);
                    outside += _taps[tap].MagnitudeSquared;
                }
            }

            left += outside * FloatSpan.Sum(_variances.AsSpan(first, length)) / length;
        }

        return left;
    }
}
