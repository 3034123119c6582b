using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Synchronization;

/// <summary>
/// Finds and follows an endless stream whose periods each start with the same training symbols.
/// It holds one period back, and interpolates timing, phase and paths between the trainings on both sides of the data,
/// so no decision is fed back and no period is lost to pull-in. Where there is no training it gives nothing.
/// </summary>
internal sealed class TrainingTracker
{
    /// <summary>The rate of the input, which is matched to the pulse, and of the output.</summary>
    public const int SamplesPerSymbol = 2;

    private const int SearchPositions = 256;
    private const int SkirtSamples = 4 * SamplesPerSymbol;
    private const int TailSamples = 16 * SamplesPerSymbol;
    private const double CandidateChance = 1e-6;
    private const double AcquisitionChance = 1e-9;
    private const double TrackingChance = 1e-5;

    /// <summary>Gains of a critically damped timing loop. The paths' estimate absorbs what it leaves.</summary>
    private const double TimingGain = 0.2, ClockGain = 0.01;

    /// <summary>What is kept, each period, of the evidence on the carrier offset.</summary>
    private const double FrequencyMemory = 0.875;

    private readonly int _period;
    private readonly int _peakSpan;
    private readonly float _threshold;
    private readonly History<Complex32> _history = new();
    private readonly TrainingCorrelator _correlator;
    private readonly Interpolator _interpolator;
    private readonly ChannelEstimator _estimator;
    private readonly ChannelPrior _prior;
    private readonly Complex32[] _means;
    private readonly float[] _variances;
    private readonly Complex32[] _training;
    private readonly Complex32[] _output;
    private TrainingMeasurement _own;
    private TrainingMeasurement _next;
    private bool _locked;
    private long _searchFrom;
    private long _end;
    private double _periodLength;

    /// <summary>From the phase slope within the trainings: coarse, but without ambiguity.</summary>
    private double _coarseFrequency;
    private double _coarsePrecision;

    /// <summary>From the phase step between two trainings, whose whole cycles the coarse value decides.</summary>
    private double _frequency;

    /// <summary>Makes a tracker.</summary>
    /// <param name="training">The symbols at the start of each period.</param>
    /// <param name="period">The symbols of a period, training included.</param>
    /// <param name="pulse">The pulse to which the input is matched.</param>
    /// <param name="taps">The paths arrive within <paramref name="taps"/> − 1 symbols of each other.</param>
    /// <param name="maxOffset">The largest carrier offset, in cycles a symbol.</param>
    public TrainingTracker(ReadOnlySpan<Complex32> training, int period, Pulse pulse, int taps, double maxOffset)
    {
        Require.InRange(taps, 1, 12);
        int least = (8 * taps) + 8;
        Require.That(
            training.Length >= least && training.Length <= 1024,
            $"The training has {training.Length} symbols; for {taps} taps it needs {least} to 1024.",
            nameof(training));
        Require.InRange(period, training.Length + 1, 1 << 16);

        // The position follows the paths' centroid, which may lie at either end of them.
        Precursors = ((taps - 1) * SamplesPerSymbol) + 1;
        (_period, _peakSpan) = (period * SamplesPerSymbol, 2 * (taps + 1) * SamplesPerSymbol);
        _prior = ChannelPrior.OfPaths(pulse, SamplesPerSymbol, Paths, SkirtSamples);
        _correlator = new(training, SamplesPerSymbol, taps, maxOffset, SearchPositions + _peakSpan);
        _threshold = _correlator.Threshold(CandidateChance);
        _interpolator = new(ImpulseResponse.Interpolating(Math.Min(0.45, (pulse.Bandwidth + maxOffset) / SamplesPerSymbol)));
        (_training, _output) = (new Complex32[training.Length * SamplesPerSymbol], new Complex32[_period + TailSamples]);
        _estimator = new(_training.Length, _prior.Taps);
        (_own, _next) = (new(Paths, _prior.Taps), new(Paths, _prior.Taps));

        (_means, _variances) = (new Complex32[_training.Length + _prior.Taps - 1], new float[_training.Length + _prior.Taps - 1]);
        for (int i = CentreTap % SamplesPerSymbol; i < _means.Length; i += SamplesPerSymbol)
        {
            int symbol = (i - CentreTap) / SamplesPerSymbol;
            (_means[i], _variances[i]) = symbol >= 0 && symbol < training.Length ? (training[symbol], 0) : (Complex32.Zero, 1);
        }

        Reset();
    }

    /// <summary>How many of the paths, which are one sample apart, arrive before their symbol's own sample.</summary>
    public int Precursors { get; }

    /// <summary>The number of paths.</summary>
    public int Paths => (2 * Precursors) + 1;

    /// <summary>The most input samples that are held back.</summary>
    public int Delay => _period + (_period / 64) + _correlator.Length + (2 * Margin);

    /// <summary>How often the training was found by a search.</summary>
    public long Acquisitions { get; private set; }

    private int CentreTap => _prior.Taps / 2;

    /// <summary>Room for the interpolator, and for moving a position to its centroid.</summary>
    private int Margin => _interpolator.Before + _interpolator.After + (3 * _prior.Taps) + TailSamples;

    /// <summary>Starts a new stream.</summary>
    public void Reset()
    {
        _history.Reset(Margin + _peakSpan);
        (_locked, _searchFrom, _end) = (false, -_peakSpan, long.MaxValue);
    }

    /// <summary>Takes more of the stream. Call <see cref="TryRead"/> until it fails before writing more.</summary>
    public void Write(ReadOnlySpan<Complex32> samples) => _history.Append(samples);

    /// <summary>Ends the stream, so that <see cref="TryRead"/> gives what was held back. <see cref="Reset"/> starts the next.</summary>
    public void Finish()
    {
        _end = _history.End;
        _history.AppendZeros(Delay);
    }

    /// <summary>Gives the next period, if the samples for it have come.</summary>
    public bool TryRead(out TrackedPeriod period)
    {
        while (!_locked && _searchFrom + _correlator.Length + Margin <= _history.End)
        {
            _history.DiscardBefore(_searchFrom - Margin);
            Search();
        }

        double next = _own.Position + _periodLength + (TimingGain * _own.Lateness);

        // The code can make up for a few symbols that the end of the input cut off, but not for many.
        if (!_locked || next + _training.Length + Margin > _history.End || next - (_period / 16.0) > _end)
        {
            period = default;
            return false;
        }

        _history.DiscardBefore((long)_own.Position - Margin);
        period = Follow(next);
        return true;
    }

    private void Search()
    {
        ReadOnlySpan<float> scores = _correlator.Score(_history.Slice(_searchFrom, _correlator.Length));
        for (int first = 0; first < SearchPositions; first++)
        {
            if (scores[first] > _threshold)
            {
                int peak = first + FloatSpan.IndexOfMax(scores.Slice(first, _peakSpan));
                if (TryAcquire(_searchFrom + peak + (Precursors / 2), _correlator.OffsetAt(peak)))
                {
                    return;
                }

                first = peak;
            }
        }

        _searchFrom += SearchPositions;
    }

    private bool TryAcquire(double position, double frequency)
    {
        for (int round = 0; round < 3; round++)
        {
            ChannelFit fit = Measure(position, 0, frequency, _own);
            if (fit.ChanceInNoise(SamplesPerSymbol) > (round < 2 ? TrackingChance : AcquisitionChance))
            {
                return false;
            }

            position += _own.Lateness;
            frequency += fit.Frequency;
            _coarsePrecision = fit.FrequencyPrecision;
        }

        (_locked, _periodLength, _frequency, _coarseFrequency) = (true, _period, frequency, frequency);
        Acquisitions++;
        return true;
    }

    private TrackedPeriod Follow(double position)
    {
        double distance = position - _own.Position;
        ChannelFit fit = Measure(position, _own.Phase + (_coarseFrequency * distance), _coarseFrequency, _next);
        _locked = fit.ChanceInNoise(SamplesPerSymbol) <= TrackingChance;
        if (_locked)
        {
            _coarsePrecision = (FrequencyMemory * _coarsePrecision) + fit.FrequencyPrecision;
            double correction = fit.Frequency * fit.FrequencyPrecision / _coarsePrecision;
            double turn = ComplexSpan.Correlate(_own.Taps, _next.Taps).Phase / (2 * Math.PI);
            turn -= Math.Round(turn - (correction * distance));
            (_frequency, _coarseFrequency) = (_coarseFrequency + (turn / distance), _coarseFrequency + correction);
            _next.Phase = (_next.Phase + turn) % 1;
            Mixer.Rotate(_next.Paths, -turn, 0);
            Mixer.Rotate(_next.Taps, -turn, 0);
            _periodLength = Math.Clamp(_periodLength + (ClockGain * _next.Lateness), _period * 0.995, _period * 1.005);
        }

        double step = distance / _period;
        Span<Complex32> samples = _output.AsSpan(0, _locked ? _period : _output.Length);
        Cut(_own.Position, step, _own.Phase, _frequency, samples);
        var period = new TrackedPeriod
        {
            Samples = samples[.._period],
            Tail = samples[_period..],
            Position = _own.Position,
            Step = step,
            Own = _own,
            Next = _locked ? _next : _own,
        };

        // Should the lock be gone, another stream may have begun anywhere after this training.
        _searchFrom = (long)_own.Position + _training.Length;
        (_own, _next) = (_next, _own);
        return period;
    }

    private ChannelFit Measure(double position, double phase, double frequency, TrainingMeasurement result)
    {
        Cut(position, 1, phase, frequency, _training);
        ChannelFit fit = _estimator.Estimate(_training, _means, _variances, _prior);
        fit.Gains.CopyTo(result.Paths);
        fit.Taps.CopyTo(result.Taps);
        (result.Position, result.Phase, result.Lateness) = (position, phase, fit.Centroid - CentreTap);

        // A symbol's energy is Σ conj(path) × tap: the paths' spectrum times that of pulse and matched filter.
        (result.NoiseVariance, result.Snr) =
            (fit.NoiseVariance, ComplexSpan.Correlate(fit.Gains, fit.Taps[SkirtSamples..]).Real / fit.NoiseVariance);
        return fit;
    }

    private void Cut(double position, double step, double phase, double frequency, Span<Complex32> samples)
    {
        _interpolator.Sample(_history, position, step, samples);
        Mixer.Rotate(samples, (frequency * (_training.Length - SamplesPerSymbol) / 2) - phase, -frequency * step);
    }
}
