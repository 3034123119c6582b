using System.Numerics.Tensors;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Bursts;

/// <summary>
/// Estimates the channel of one segment and detects its bits. The trellis covers the strongest run of taps;
/// the others are cancelled by their soft symbols, and what that leaves counts as noise.
/// </summary>
internal sealed class SegmentEqualizer
{
    private readonly BurstFormat _format;
    private readonly int _trellisTaps;
    private readonly ChannelEstimator _estimator;
    private readonly Detector _detector;
    private readonly Complex32[] _means;
    private readonly float[] _variances;
    private readonly Complex32[] _samples;
    private readonly float[] _priors;
    private readonly float[] _extrinsics;

    public SegmentEqualizer(BurstFormat format, int trellisTaps, DetectorOptions detector)
    {
        (_format, _trellisTaps) = (format, Math.Min(trellisTaps, format.Taps));
        _estimator = new(format.SegmentSamples, format.Taps);
        _detector = new(format.Constellation, new(new Complex32[_trellisTaps], 1), detector);

        // Nothing is known of the symbols around the segment.
        _means = new Complex32[format.SegmentSamples + format.Taps - 1];
        _variances = [.. _means.Select(_ => 1f)];
        _samples = new Complex32[format.Symbols + _trellisTaps - 1];
        _priors = new float[_samples.Length * _detector.BitsPerStep];
        _extrinsics = new float[_priors.Length];
    }

    /// <summary>Equalises a segment, and returns its signal energy and noise variance.</summary>
    /// <param name="burst">The burst.</param>
    /// <param name="segment">The segment's number.</param>
    /// <param name="priors">The decoder's LLRs of the segment's data bits.</param>
    /// <param name="extrinsics">Holds the detector's LLRs from the last pass, or zeros, and gets the new ones.</param>
    public (float Signal, float Noise) Equalize(BurstSignal burst, int segment, ReadOnlySpan<float> priors, Span<float> extrinsics)
    {
        ReadOnlySpan<Complex32> samples = burst.Samples.Span.Slice(segment * _format.SegmentSamples, _format.SegmentSamples);
        int[] places = burst.Layout.DataPlaces;
        burst.Layout.KnownLlrs.CopyTo(_priors);
        for (int i = 0; i < places.Length; i++)
        {
            _priors[places[i]] = priors[i] + extrinsics[i];
        }

        for (int symbol = 0, first = _format.Taps - 1; symbol < _format.Symbols; symbol++)
        {
            (_means[first + symbol], _variances[first + symbol]) =
                _format.Constellation.Moments(_priors.AsSpan(symbol * _detector.BitsPerStep));
        }

        ChannelFit fit = _estimator.Estimate(samples, _means, _variances, burst.Prior, burst.NoiseVariance);
        int firstTap = StrongestRun(fit.Taps);
        float residue = CancelOutside(samples, fit.Taps, firstTap);
        _detector.SetChannel(new(fit.Taps.Slice(firstTap, _trellisTaps), fit.NoiseVariance + residue));
        for (int i = 0; i < places.Length; i++)
        {
            _priors[places[i]] = priors[i];
        }

        _detector.Detect(_samples, _priors, _extrinsics);
        for (int i = 0; i < places.Length; i++)
        {
            extrinsics[i] = fit.Energy > 0 ? _extrinsics[places[i]] : 0;
        }

        return (fit.Energy, fit.NoiseVariance);
    }

    private int StrongestRun(ReadOnlySpan<Complex32> taps)
    {
        (int best, float most) = (0, 0);
        for (int first = 0; first + _trellisTaps <= taps.Length; first++)
        {
            float energy = ComplexSpan.Energy(taps.Slice(first, _trellisTaps));
            (best, most) = energy > most ? (first, energy) : (best, most);
        }

        return best;
    }

    /// <summary>Fills the detector's samples, and returns the power of the interference that is left in them.</summary>
    private float CancelOutside(ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> taps, int firstTap)
    {
        samples.Slice(firstTap, _samples.Length).CopyTo(_samples);
        float outside = 0;
        for (int tap = 0; tap < taps.Length; tap++)
        {
            if (tap < firstTap || tap >= firstTap + _trellisTaps)
            {
                ComplexSpan.AddScaled(_means.AsSpan(firstTap + taps.Length - 1 - tap), -taps[tap], _samples);
                outside += taps[tap].MagnitudeSquared;
            }
        }

        return outside * TensorPrimitives.Sum(_variances.AsSpan(taps.Length - 1, _format.Symbols)) / _format.Symbols;
    }
}
