using System.Numerics.Tensors;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Bursts;

/// <summary>
/// Estimates the channel of one segment and detects its bits. The detector covers the strongest run of delays;
/// the others are cancelled by their soft symbols, and what that leaves counts as noise.
/// </summary>
internal sealed class SegmentEqualizer
{
    private readonly BurstFormat _format;
    private readonly bool _reestimates;
    private readonly int _rate;
    private readonly int _senders;
    private readonly int _coveredTaps;
    private readonly ChannelEstimator _estimator;
    private readonly Detector _detector;

    /// <summary>For each sender, a value for every sample: those of its symbols, with zeros between them.</summary>
    private readonly Complex32[] _means;
    private readonly float[] _variances;
    private readonly Complex32[] _samples;
    private readonly float[] _priors;
    private readonly float[] _extrinsics;

    public SegmentEqualizer(BurstFormat format, BurstReceiverOptions options)
    {
        (_format, _reestimates, _rate, _senders) = (format, options.Reestimate, format.Shape.Receivers, format.Shape.Senders);
        int delays = Math.Min(options.Taps, format.Taps), steps = format.Symbols + delays - 1;
        _coveredTaps = delays * _rate * _senders;
        _estimator = new(format.SegmentSamples, format.Taps * _rate, _senders);
        _detector = new(format.Constellation, new(new Complex32[_coveredTaps], 1) { Shape = format.Shape }, options.Detector);

        // Nothing is known of the symbols around the segment.
        _means = new Complex32[_senders * LineLength];
        _variances = [.. _means.Select((_, place) => (place % LineLength) % _rate == _rate - 1 ? 1f : 0)];
        (_samples, _priors) = (new Complex32[steps * _rate], new float[steps * _detector.BitsPerStep]);
        _extrinsics = new float[_priors.Length];
    }

    private int FirstSymbol => (_format.Taps * _rate) - 1;

    private int LineLength => _format.SegmentSamples + FirstSymbol;

    /// <summary>Equalises a segment, and returns its noise variance.</summary>
    /// <param name="burst">The burst.</param>
    /// <param name="segment">The segment's number.</param>
    /// <param name="priors">The decoder's LLRs of the segment's data bits.</param>
    /// <param name="extrinsics">Holds the detector's LLRs from the last pass, or zeros, and gets the new ones.</param>
    /// <param name="energies">The energy of each frame's symbols is added here.</param>
    public float Equalize(BurstSignal burst, int segment, ReadOnlySpan<float> priors, Span<float> extrinsics, Span<double> energies)
    {
        ReadOnlySpan<Complex32> samples = burst.Samples.Span.Slice(segment * _format.SegmentSamples, _format.SegmentSamples);
        int[] places = burst.Layout.DataPlaces;
        burst.Layout.KnownLlrs.CopyTo(_priors);
        for (int i = 0; _reestimates && i < places.Length; i++)
        {
            _priors[places[i]] = priors[i] + extrinsics[i];
        }

        FillMoments();
        ChannelFit fit = _estimator.Estimate(samples, _means, _variances, burst.Prior, burst.NoiseVariance);
        int firstTap = StrongestRun(fit.Taps);
        float residue = CancelOutside(samples, fit.Taps, firstTap);
        _detector.SetChannel(new(fit.Taps.Slice(firstTap, _coveredTaps), fit.NoiseVariance + residue));
        for (int i = 0; i < places.Length; i++)
        {
            _priors[places[i]] = priors[i];
        }

        _detector.Detect(_samples, _priors, _extrinsics);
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

    private int StrongestRun(ReadOnlySpan<Complex32> taps)
    {
        (int best, float most) = (0, 0);
        for (int first = 0; first + _coveredTaps <= taps.Length; first += _rate * _senders)
        {
            float energy = ComplexSpan.Energy(taps.Slice(first, _coveredTaps));
            (best, most) = energy > most ? (first, energy) : (best, most);
        }

        return best;
    }

    /// <summary>Fills the detector's samples, and returns the power of the interference that is left in them.</summary>
    private float CancelOutside(ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> taps, int firstTap)
    {
        int start = firstTap / _senders, length = _format.Symbols * _rate;
        samples.Slice(start, _samples.Length).CopyTo(_samples);
        float left = 0;
        for (int sender = 0; sender < _senders; sender++)
        {
            (int first, float outside) = ((sender * LineLength) + FirstSymbol, 0);
            for (int tap = sender; tap < taps.Length; tap += _senders)
            {
                if (tap < firstTap || tap >= firstTap + _coveredTaps)
                {
                    ComplexSpan.AddScaled(_means.AsSpan(first + start - (tap / _senders)), -taps[tap], _samples);
                    outside += taps[tap].MagnitudeSquared;
                }
            }

            left += outside * TensorPrimitives.Sum(_variances.AsSpan(first, length)) / length;
        }

        return left;
    }
}
