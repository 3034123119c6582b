using System.Runtime.CompilerServices;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Demodulates FSK and AFSK by noncoherent sequence detection: at first on plain tones, then on <see cref="LearntTones"/>.
/// </summary>
internal sealed class ToneDemodulator : BlindDemodulator
{
    private const int StateBits = 3, Lag = 32, LevelReach = 64, FrequencyReach = 96;

    /// <summary>The first pass takes the signal as weak.</summary>
    private const float FirstSnr = 3;

    private const double CloseTones = 0.36;

    private static readonly double[] HalfWidths = [0.6, 1, 1.6, 2.5, 4, 6];

    private readonly LearntTones _tones;
    private readonly Engine _engine;
    private readonly Dictionary<int, TrackSampler> _samplers = [];
    private PowerSearch? _carrier;
    private float[] _zeros = [], _posteriors = [], _gains = [], _means = [], _balance = [];
    private Complex32[] _lows = [], _highs = [], _surprises = [];

    public ToneDemodulator(Band band, int mostSymbols)
        : base(band, mostSymbols)
    {
        var trellis = new Trellis(1, StateBits);
        _tones = new(trellis.States);
        _engine = new RowEngine(
            new Smoother(trellis, trellis.SymbolLabels(), Semiring.MaxLog, WindowedSearch.DefaultWindow(trellis, Lag), Lag),
            ReducedStates.Create(trellis, _tones, trellis.Memory, Semiring.MaxLog));
    }

    public override Complex32[] Centres(ReadOnlySpan<Complex32> samples, ReadOnlySpan<TrackPoint> track)
    {
        double deviation = track[track.Length / 2].Deviation;
        Complex32[] sampled = Load(samples, track, deviation).ToArray();
        int rate = sampled.Length / track.Length;
        return [.. sampled.Chunk(rate).Select(symbol => SignalView.ToneBalance(symbol, 0, deviation / rate))];
    }

    protected override Span<TrackPoint> Acquire(ReadOnlySpan<Complex32> samples, Span<TrackPoint> even)
    {
        double deviation = Band.Deviation;
        if (Band.MaxOffset > 0 || deviation == 0)
        {
            (_carrier ??= new(Band.Rate, Band.Signal.Baud, Band.MaxOffset, Band.Edge, HalfWidths)).Find(samples, even);
            deviation = deviation > 0 ? deviation : Math.Clamp(1.08 * _carrier.Swing, 0.25, 6);
        }

        Span<TrackPoint> track = Clock.Find(Balance(Load(samples, even, deviation), even.Length, deviation), even);

        // Tones that lie apart need no phase to be told apart, and may be off or of unequal strength. Close ones need the phase.
        bool areClose = deviation < CloseTones;
        Level(Load(samples, track, deviation), track.Length, areClose ? LevelReach : 0);
        Scratch.Of(ref _zeros, track.Length);
        _tones.Assume(_zeros.AsMemory(0, track.Length), areClose ? 0.7f : 0.3f, FirstSnr);
        Detect(track, _zeros);
        return track;
    }

    protected override void Refine(
        ReadOnlySpan<Complex32> samples, Span<TrackPoint> track, ReadOnlySpan<float> symbols, ReadOnlyMemory<float> priors, Range fitted)
    {
        (int first, int count) = fitted.GetOffsetAndLength(track.Length);
        Span<Complex32> sampled = Load(samples, track, Band.Deviation > 0 ? Band.Deviation : track[first + (count / 2)].Deviation);
        Span<Complex32> surprises = Scratch.Of(ref _surprises, track.Length);
        ReadOnlySpan<Complex32> known = sampled.Slice(first * (sampled.Length / track.Length), count * (sampled.Length / track.Length));
        Scale(sampled, 1 / MathF.Sqrt(Sliding.Tiny + (ComplexSpan.Energy(known) / known.Length)));
        _tones.Decide(symbols, fitted);
        _tones.Surprises(surprises);
        if (Band.MaxOffset > 0)
        {
            RefineFrequency(sampled, track, surprises);
            _tones.Surprises(surprises);
        }

        _tones.Retune(surprises);
        _tones.Learn(priors);
        Detect(track, priors.Span);
        ClearErrors(track.Length, out Span<float> pulls, out Span<float> precisions);
        _tones.MeasureTiming(pulls, precisions);
        Smoother.Retime(track, pulls, precisions);
    }

    private static void Scale(Span<Complex32> samples, float gain) =>
        FloatSpan.Multiply(ComplexSpan.Floats(samples), gain, ComplexSpan.Floats(samples));

    /// <summary>Samples just often enough for the tones, behind a filter that leaves the noise white.</summary>
    private Span<Complex32> Load(ReadOnlySpan<Complex32> samples, ReadOnlySpan<TrackPoint> track, double deviation)
    {
        int rate = deviation < 0.9 ? 4 : deviation < 2.3 ? 8 : 16;
        double width = Math.Min(1, rate / Band.Rate);
        TrackSampler sampler = _samplers.GetValueOrDefault(rate)
            ?? (_samplers[rate] = new(ImpulseResponse.LowPass(0.3 * width, 0.7 * width), rate, (0.5 / rate) - 0.5));
        Span<Complex32> sampled = _tones.Load(track.Length, rate, deviation);
        sampler.Sample(samples, track).CopyTo(sampled);
        return sampled;
    }

    /// <summary>How much stronger one tone is than the other over a symbol's time, twice a symbol. That has the clock's line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<float> Balance(ReadOnlySpan<Complex32> sampled, int symbols, double deviation)
    {
        // Tones that lie close are told apart better over a longer time.
        int rate = sampled.Length / symbols, length = deviation < CloseTones ? 3 * rate / 2 : rate, lead = (length - rate) / 2;
        Span<float> balance = Scratch.Of(ref _balance, 2 * symbols);
        Span<Complex32> low = Scratch.Of(ref _lows, length), high = Scratch.Of(ref _highs, length);
        for (int i = 0; i < length; i++)
        {
            high[i] = Mixer.Phasor(deviation * i / rate);
            low[i] = high[i].Conjugate();
        }

        balance.Clear();
        for (int n = 2; n < balance.Length - 4; n++)
        {
            ReadOnlySpan<Complex32> window = sampled.Slice((n * rate / 2) - lead, length);
            (Complex32 upper, Complex32 lower) = (0, 0);
            for (int i = 0; i < length; i++)
            {
                (upper, lower) = (upper + (window[i] * low[i]), lower + (window[i] * high[i]));
            }

            balance[n] = MathF.Sqrt(upper.MagnitudeSquared) - MathF.Sqrt(lower.MagnitudeSquared);
        }

        return balance;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Level(Span<Complex32> sampled, int symbols, int reach)
    {
        int rate = sampled.Length / symbols;
        Span<float> gains = Scratch.Of(ref _gains, symbols);
        for (int k = 0; k < gains.Length; k++)
        {
            float energy = 0;
            foreach (Complex32 sample in sampled.Slice(k * rate, rate))
            {
                energy += sample.MagnitudeSquared;
            }

            gains[k] = energy / rate;
        }

        Sliding.Gains(gains, reach, Scratch.Of(ref _means, symbols));
        for (int k = 0; k < gains.Length; k++)
        {
            foreach (ref Complex32 sample in sampled.Slice(k * rate, rate))
            {
                sample *= gains[k];
            }
        }
    }

    /// <summary>Takes the surprises' local mean for the carrier's error, and corrects both the track and its samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RefineFrequency(Span<Complex32> sampled, Span<TrackPoint> track, ReadOnlySpan<Complex32> surprises)
    {
        const int Step = 16;
        (int rate, double phase) = (sampled.Length / track.Length, 0);

        // Where there is only noise, the carrier stays as it is.
        float least = 20 * MathF.Sqrt(ComplexSpan.Energy(surprises) / surprises.Length);
        for (int first = 0; first < track.Length; first += Step)
        {
            (int end, int from) = (Math.Min(first + Step, track.Length), Math.Max(0, first - FrequencyReach));
            Complex32 sum = ComplexSpan.Sum(surprises[from..Math.Min(end + FrequencyReach, track.Length)]);
            double error = sum.Magnitude > least ? sum.Phase / (2 * Math.PI) : 0;
            Mixer.Rotate(sampled[(first * rate)..(end * rate)], -phase - (error * ((0.5 / rate) - 0.5)), -error / rate);
            for (int k = first; k < end; k++, phase += error)
            {
                track[k].Phase += phase;
            }
        }
    }

    private void Detect(Span<TrackPoint> track, ReadOnlySpan<float> priors)
    {
        const float Largest = PhaseReferenceModel.LargestPrior;
        Span<float> posteriors = Scratch.Of(ref _posteriors, track.Length + 1 + _engine.Delay);
        _engine.Reset();
        _engine.Finish(posteriors[_engine.Run(posteriors)..]);
        float deviation = (float)Math.Clamp(_tones.Deviation, 0.15, 6);
        for (int k = 0; k < track.Length; k++)
        {
            track[k].Llr = posteriors[k] - Math.Clamp(priors[k], -Largest, Largest);
            (track[k].Deviation, track[k].Snr) = (deviation, _tones.Snr);
        }
    }
}
