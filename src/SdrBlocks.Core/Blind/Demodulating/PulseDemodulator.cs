using System.Runtime.CompilerServices;
using MathNet.Numerics;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Demodulates pulses of either sign: BPSK, or the levels that an FM receiver makes of FSK. It slices at first,
/// and then runs the known-channel detector behind a <see cref="LearntWhitener"/>.
/// </summary>
internal sealed class PulseDemodulator : BlindDemodulator
{
    /// <summary>The first LLRs are those of a weak signal. Only a refinement knows better.</summary>
    private const float FirstScale = 4;

    private const int LevelReach = 64, CarrierStep = 8;

    private readonly bool _hasCarrier;
    private readonly TrackSampler _sampler, _centres;
    private readonly LearntWhitener _whitener;
    private readonly Ridge _ridge = new();
    private readonly EyeOpener _opener = new();
    private MirrorSearch? _carrier;
    private Detector? _detector;
    private float[] _values = [], _work = [], _means = [], _signs = [];
    private Complex32[] _steps = [], _whitened = [];
    private double[] _cycles = [], _course = [];

    public PulseDemodulator(Band band, int mostSymbols)
        : base(band, mostSymbols)
    {
        _hasCarrier = band.Signal.Keying == Keying.Phase;
        ImpulseResponse filter = _hasCarrier
            ? ImpulseResponse.Of(Pulse.RootRaisedCosine(0.5), band.Rate) with { Reach = (int)Math.Ceiling(2.5 * band.Rate) }
            : SoftBox(band.Rate);
        (_sampler, _centres, _whitener) = (new(filter, 2, 0), new(filter, 1, 0), new(_hasCarrier));
    }

    public override Complex32[] Centres(ReadOnlySpan<Complex32> samples, ReadOnlySpan<TrackPoint> track)
    {
        Complex32[] centres = _centres.Sample(samples, track).ToArray();
        float middle = centres.Average(centre => centre.Real);
        return _hasCarrier ? centres : Array.ConvertAll(centres, centre => new Complex32(centre.Real - middle, 0));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Span<TrackPoint> Acquire(ReadOnlySpan<Complex32> samples, Span<TrackPoint> even)
    {
        if (_hasCarrier)
        {
            (_carrier ??= new(Band)).Find(samples, even);
        }

        Span<Complex32> evenly = _sampler.Sample(samples, even);
        Span<float> values = Scratch.Of(ref _values, evenly.Length);
        if (_hasCarrier)
        {
            FindPhase(evenly, even, values);
        }
        else
        {
            RemoveMean(evenly, values);
        }

        Span<TrackPoint> track = Clock.Find(values, even);
        Span<Complex32> centres = _centres.Sample(samples, track);
        Span<float> gains = Scratch.Of(ref _work, track.Length);
        values = values[..track.Length];
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = centres[k].Real;
        }

        if (!_hasCarrier)
        {
            CentreLevels(values);
            _opener.Open(values);
        }

        FloatSpan.Multiply(values, values, gains);
        Sliding.Gains(gains, LevelReach, Scratch.Of(ref _means, track.Length));
        for (int k = 0; k < track.Length; k++)
        {
            track[k].Llr = FirstScale * values[k] * gains[k];
        }

        return track;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Refine(
        ReadOnlySpan<Complex32> samples, Span<TrackPoint> track, ReadOnlySpan<float> symbols, ReadOnlyMemory<float> priors, Range fitted)
    {
        Span<Complex32> sampled = _sampler.Sample(samples, track), whitened = Scratch.Of(ref _whitened, track.Length);
        if (_hasCarrier)
        {
            RefinePhase(sampled, track, symbols, fitted);
        }

        _whitener.Fit(sampled, symbols, fitted);
        ReadOnlySpan<float> output = _whitener.Output, residuals = _whitener.Residuals;
        float noise = _whitener.Noise, snr = Math.Max(1e-3f, (1 / noise) - 1) / 2;
        for (int k = 0; k < whitened.Length; k++)
        {
            whitened[k] = new(output[k], 0);
        }

        Span<float> llrs = Scratch.Of(ref _values, track.Length);
        _detector ??= new(Constellation.Bpsk, new(_whitener.Taps, 1));
        _detector.SetChannel(new(_whitener.Taps, 2 * noise));
        _detector.Detect(whitened, priors.Span, llrs);
        ReadOnlySpan<float> trust = Trust(residuals, noise);
        ClearErrors(track.Length, out Span<float> pulls, out Span<float> precisions);
        for (int k = 0; k < track.Length; k++)
        {
            (track[k].Llr, track[k].Snr) = (llrs[k] * trust[k], snr);
        }

        // Mueller and Müller's (1976) detector, on residuals, so that the data adds no noise of its own.
        (int first, int count) = fitted.GetOffsetAndLength(track.Length);
        for (int k = Math.Max(1, first); k < Math.Min(first + count, track.Length - 1); k++)
        {
            float slope = 0.8f * (symbols[k - 1] - symbols[k + 1]), weight = trust[k] * slope / Math.Max(noise, 0.03f);
            (pulls[k], precisions[k]) = (weight * residuals[k], weight * slope);
        }

        Smoother.Retime(track, pulls, precisions);
    }

    /// <summary>Lies between the filters that match square and Gaussian pulses, and keeps an FM receiver's hiss from aliasing.</summary>
    private static ImpulseResponse SoftBox(double rate) => new(
        time => (SpecialFunctions.Erf(((time / rate) + 0.4) / 0.21) - SpecialFunctions.Erf(((time / rate) - 0.4) / 0.21)) / rate,
        (int)Math.Ceiling(0.8 * rate),
        Math.Min(1, 2 / rate));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RemoveMean(ReadOnlySpan<Complex32> samples, Span<float> values)
    {
        float mean = samples[0].Real;
        for (int n = 0; n < samples.Length; n++)
        {
            values[n] = samples[n].Real - mean;
            mean += values[n] * (1f / 128);
        }
    }

    /// <summary>Puts 0 midway between the two levels, which is not their mean if the data is not scrambled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CentreLevels(Span<float> values)
    {
        const int Reach = 96;
        int count = values.Length;
        Span<float> work = Scratch.Of(ref _work, count), means = Scratch.Of(ref _means, count), signs = Scratch.Of(ref _signs, count);
        Sliding.Mean(values, Reach, means);
        FloatSpan.Subtract(values, means, values);
        work.Fill(1);
        FloatSpan.CopySign(work, values, work);
        Sliding.Mean(work, Reach, signs);
        FloatSpan.Abs(values, work);
        Sliding.Mean(work, Reach, means);
        for (int k = 0; k < count; k++)
        {
            // The mean lies off the middle by the excess of one sign times the level, and that is the mean size over 1 − excess².
            values[k] += signs[k] * means[k] / Math.Max(0.3f, 1 - (signs[k] * signs[k]));
        }
    }

    /// <summary>
    /// Follows the squared samples' phase, and writes their parts along it. A loose path takes out what is left of the frequency,
    /// and a stiff one then seldom slips.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindPhase(ReadOnlySpan<Complex32> samples, Span<TrackPoint> even, Span<float> values)
    {
        Span<Complex32> steps = Scratch.Of(ref _steps, even.Length / CarrierStep);
        Span<float> gains = Scratch.Of(ref _work, steps.Length);
        Span<double> course = Scratch.Of(ref _course, steps.Length), cycles = Scratch.Of(ref _cycles, steps.Length);
        for (int step = 0; step < steps.Length; step++)
        {
            (Complex32 squares, float power) = (0, 0);
            foreach (Complex32 sample in samples.Slice(2 * step * CarrierStep, 2 * CarrierStep))
            {
                (squares, power) = (squares + (sample * sample), power + sample.MagnitudeSquared);
            }

            (steps[step], gains[step]) = (squares, power);
        }

        Sliding.Gains(gains, LevelReach / CarrierStep, values);
        for (int step = 0; step < steps.Length; step++)
        {
            steps[step] *= 1.1f * CarrierStep * gains[step] * gains[step];
        }

        _ridge.FollowPhase(steps, new(MostStep: 4, StepCost: 0.3f, JumpCost: 14), course);
        Sliding.Smooth(course, 10);
        for (int step = 0; step < steps.Length; step++)
        {
            steps[step] *= Mixer.Phasor(-course[step]);
        }

        _ridge.FollowPhase(steps, new(MostStep: 2, StepCost: 1, JumpCost: 20), cycles);
        Sliding.Smooth(cycles, 1);
        for (int step = 0; step < cycles.Length; step++)
        {
            cycles[step] += course[step];
        }
        Complex32 back = 1;
        for (int k = 0; k < even.Length; k++)
        {
            back = k % 4 == 0 ? Mixer.Phasor(-Sliding.At(cycles, (k - 2.0) / CarrierStep) / 2) : back;
            even[k].Phase += Sliding.At(cycles, (k - ((CarrierStep - 0.5) / 2)) / CarrierStep) / 2;
            (values[2 * k], values[(2 * k) + 1]) = ((samples[2 * k] * back).Real, (samples[(2 * k) + 1] * back).Real);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RefinePhase(Span<Complex32> sampled, Span<TrackPoint> track, ReadOnlySpan<float> symbols, Range fitted)
    {
        const float Turn = 2 * MathF.PI;
        (int first, int count) = fitted.GetOffsetAndLength(track.Length);
        (float level, float noise) = (0, Sliding.Tiny);
        for (int k = first; k < first + count; k++)
        {
            (level, noise) = (level + (symbols[k] * sampled[2 * k].Real), noise + (sampled[2 * k].Imaginary * sampled[2 * k].Imaginary));
        }

        ClearErrors(track.Length, out Span<float> pulls, out Span<float> precisions);
        float slope = Turn * level / count, weight = slope * count / (noise + (0.01f * level * level / count));
        for (int k = first; k < first + count; k++)
        {
            (pulls[k], precisions[k]) = (weight * symbols[k] * sampled[2 * k].Imaginary, weight * slope * symbols[k] * symbols[k]);
        }

        ReadOnlySpan<double> moved = Smoother.Rephase(track, pulls, precisions);
        Complex32 back = 1;
        for (int n = 0; n < sampled.Length; n++)
        {
            back = n % 4 == 0 ? Mixer.Phasor(-moved[Math.Min((n / 2) + 1, moved.Length - 1)]) : back;
            sampled[n] *= back;
        }
    }

    /// <summary>Scales the LLRs down where the noise is more than the fit's: at an FM receiver's clicks, in fades and outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<float> Trust(ReadOnlySpan<float> residuals, float noise)
    {
        int count = residuals.Length;
        Span<float> trust = Scratch.Of(ref _work, count), near = Scratch.Of(ref _means, count), wide = Scratch.Of(ref _signs, count);
        FloatSpan.Multiply(residuals, residuals, trust);
        Sliding.Mean(trust, 1, near);
        Sliding.Mean(trust, 24, wide);
        for (int k = 0; k < count; k++)
        {
            trust[k] = noise / float.MaxNative(noise, float.MaxNative(near[k] / 5, wide[k] / 1.5f));
        }

        return trust;
    }
}
