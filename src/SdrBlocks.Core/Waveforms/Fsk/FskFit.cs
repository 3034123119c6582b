using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>Where an FSK burst lies in its samples.</summary>
/// <param name="Start">The sample at which symbol 0 begins.</param>
/// <param name="Rate">Samples a symbol.</param>
/// <param name="Carrier">In cycles a sample.</param>
/// <param name="Deviation">The cycles by which a 1 turns the phase.</param>
internal readonly record struct FskTiming(double Start, double Rate, double Carrier, double Deviation)
{
    public int SampleOf(int symbol) => (int)Math.Ceiling(Start + (Rate * symbol));

    /// <summary>Moved by so many symbols at one symbol, and by so many more for each later one.</summary>
    public FskTiming Delayed(double pivot, double delay, double drift) =>
        this with { Start = Start + (Rate * (delay - (drift * pivot))), Rate = Rate * (1 + drift) };
}

/// <summary>
/// Fits timing, baud rate, carrier and deviation to an FSK burst whose bits are given. It climbs the energy that is left in windows of a
/// few symbols once their modulation is taken out. Short windows forgive a poor start, and long ones are exact.
/// </summary>
internal sealed class FskFit
{
    /// <summary>The symbols beyond the fitted ones through which the timing may move.</summary>
    private const int Slack = 3;

    private const int Points = 16, ToneBits = 10, ToneSteps = 1 << ToneBits;

    /// <summary>The fraction bits of an angle in cycles; and of each factor of one, a phase or a deviation.</summary>
    private const int AngleBits = 38, FactorBits = AngleBits / 2;

    private const double BaudDeviation = 0.006, DeviationDeviation = 0.07;

    private static readonly Complex32[] Tones = [.. Enumerable.Range(0, ToneSteps).Select(step => Mixer.Phasor(-(step + 0.5) / ToneSteps))];

    private readonly FskTiming _nominal;
    private readonly Action<ReadOnlySpan<float>, Span<double>> _integrate;
    private readonly float[] _levels;

    /// <summary>The symbols' phase at a deviation of 1, in fixed point.</summary>
    private readonly long[] _phases;
    private readonly Complex32[] _sums;
    private ReadOnlyMemory<Complex32> _samples;
    private double _independence;
    private int _from, _count;

    public FskFit(WaveformFormat format, FskModulation modulation)
    {
        int rate = format.Plan.SamplesPerSymbol;
        _nominal = new((format.Margin - 0.5) * rate, rate, 0, modulation.Index / 2);
        _integrate = modulation.PhasePulse.Integrator(Points);
        _levels = new float[format.MostSymbols + (2 * Slack)];
        (_phases, _sums) = (new long[_levels.Length * Points], new Complex32[format.MostSymbols]);
    }

    public FskTiming Timing { get; private set; }

    /// <summary>The signal's amplitude and the noise's variance in one sample, by the last climb.</summary>
    public double Amplitude { get; private set; }

    public double Noise { get; private set; }

    /// <summary>The symbols by which the burst is later than its candidate.</summary>
    public double Delay => (Timing.Start - _nominal.Start) / _nominal.Rate;

    /// <summary>The change of timing that turns the phase between the two tones by about a radian.</summary>
    public double TimingStep => Math.Min(0.15, 0.07 / Math.Abs(_nominal.Deviation));

    /// <summary>Cycles in fixed point. Whole ones may overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Angle(double cycles) => double.ConvertToIntegerNative<long>(cycles * (1L << AngleBits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex32 Unturn(long angle) => Tones[(int)(angle >> (AngleBits - ToneBits)) & (ToneSteps - 1)];

    public void Load(WaveformCandidate candidate)
    {
        (_samples, _independence) = (candidate.Samples, candidate.Independence);
        Timing = _nominal with
        {
            Carrier = candidate.Frequency / _nominal.Rate,
            Deviation = _nominal.Deviation * candidate.Template.Stretch
        };
    }

    /// <summary>States the symbols to fit, by the signs of their LLRs.</summary>
    public void SetSymbols(int from, ReadOnlySpan<float> llrs)
    {
        (_from, _count) = (from, llrs.Length);
        Span<float> levels = _levels.AsSpan(0, _count + (2 * Slack));
        levels.Clear();
        for (int k = 0; k < _count; k++)
        {
            levels[k + Slack] = llrs[k] < 0 ? 1 : -1;
        }

        Span<double> phases = MemoryMarshal.Cast<long, double>(_phases.AsSpan(0, levels.Length * Points));
        _integrate(levels, phases);
        Quantize(phases);
    }

    /// <summary>Moves each parameter in turn to the top of a parabola.</summary>
    public void Climb(int window)
    {
        window = Math.Min(window, _count);
        (FskTiming frame, double middle, double step) = (Timing, _from + (_count / 2.0), window == 1 ? 0.15 : TimingStep);
        double turn = 0.2 / window, here = Scaled(MeasureLevels(window), window) + Prior(Timing);
        double Likelihood(FskTiming timing) => Scaled(Energy(timing, frame, window), window) + Prior(timing);
        for (int parameter = 0; parameter < 4; parameter++)
        {
            FskTiming Moved(double steps) => parameter switch
            {
                0 => Timing with { Carrier = Timing.Carrier + (steps * turn / Timing.Rate) },
                1 => Timing.Delayed(middle, steps * step, 0),
                2 => Timing with { Deviation = Timing.Deviation + (steps * Math.Min(turn, 0.1 * Math.Abs(_nominal.Deviation))) },
                _ => Timing.Delayed(middle, 0, steps * Math.Min(0.005, 2.5 * step / _count)),
            };
            double below = Likelihood(Moved(-1)), above = Likelihood(Moved(1)), bend = (2 * here) - below - above;
            double steps = bend > 0 ? Math.Clamp((above - below) / (2 * bend), -1, 1) : above > below ? 1 : -1;
            if (IsPossible(Moved(steps)))
            {
                (Timing, here) = (Moved(steps), here + (steps * (above - below) / 2) - (steps * steps * bend / 2));
            }
        }
    }

    /// <summary>
    /// At a high index, timings a fraction of a symbol apart keep the phase alike. This tries a grid of them, and takes the peak of a rank.
    /// </summary>
    public void SearchTiming(int window, int rank)
    {
        (FskTiming frame, double middle) = (Timing, _from + (_count / 2.0));
        int delays = (int)Math.Min(12, Math.Ceiling(0.25 / TimingStep)),
        drifts = (int)Math.Min(6, Math.Ceiling(0.011 * _count / 2.5 / TimingStep));
        List<(FskTiming Timing, double Likelihood, int Delay, int Drift)> grid = [];
        MeasureLevels(window = Math.Min(window, _count));
        for (int delay = -delays; delay <= delays; delay++)
        {
            for (int drift = -drifts; drift <= drifts; drift++)
            {
                FskTiming timing = frame.Delayed(
                    middle, delay * TimingStep, (_nominal.Rate / frame.Rate) - 1 + (drift * 2.5 * TimingStep / _count));
                grid.Add((timing, IsPossible(timing) ? Scaled(Energy(timing, frame, window), window) + Prior(timing) : double.MinValue,
                    delay, drift));
            }
        }

        for (; rank >= 0 && grid.Count > 0; rank--)
        {
            (FskTiming best, _, int delay, int drift) = grid.MaxBy(point => point.Likelihood);
            Timing = IsPossible(best) ? best : Timing;
            grid.RemoveAll(point => Math.Abs(point.Delay - delay) <= 1 && Math.Abs(point.Drift - drift) <= 1);
        }
    }

    /// <summary>
    /// Sets the levels as windows of a length see them, and returns their energy. Whatever they do not explain counts as noise.
    /// </summary>
    public double MeasureLevels(int window)
    {
        window = Math.Min(window, _count);
        ReadOnlySpan<Complex32> samples = _samples.Span[Timing.SampleOf(_from)..Timing.SampleOf(_from + _count)];
        double power = (ComplexSpan.Energy(samples) / samples.Length) + 1e-12,
        energy = Energy(Timing, Timing, window), length = window * Timing.Rate;
        double noiseShare = Math.Min(0.5, 1 / (length * _independence));
        double signal = Math.Clamp(
            ((energy / (_count - window + 1) / (length * length)) - (noiseShare * power)) / (1 - noiseShare), 0.01 * power, 0.997 * power);
        (Amplitude, Noise) = (Math.Sqrt(signal), (power - signal) / _independence);
        return energy;
    }

    /// <summary>How unlikely noise is to match the symbols so well, before the cost of having chosen them.</summary>
    public double Evidence(int window)
    {
        MeasureLevels(window);
        double dimensions = _count * Timing.Rate * _independence, fitted = ((double)_count / window) + 4;
        double share = Amplitude * Amplitude / ((Amplitude * Amplitude) + (Noise * _independence));
        return WaveformFinder.Evidence(share + ((1 - share) * fitted / dimensions), fitted, dimensions);
    }

    private bool IsPossible(FskTiming timing) => Math.Abs((timing.Rate / _nominal.Rate) - 1) < 0.016
        && Math.Abs((timing.Deviation / _nominal.Deviation) - 1) < 0.3
        && Math.Abs(timing.Start - _nominal.Start) < (16 + (0.002 * _from)) * _nominal.Rate;

    private double Prior(FskTiming timing) =>
        -(Math.Pow(((timing.Rate / _nominal.Rate) - 1) / BaudDeviation, 2) + Math.Pow(
            ((timing.Deviation / _nominal.Deviation) - 1) / DeviationDeviation, 2)) / 2;

    /// <summary>Each symbol lies in as many windows as one has symbols.</summary>
    private double Scaled(double energy, int window) => energy / (window * window * Timing.Rate * Noise);

    /// <summary>Turns doubles into fixed point in place: a term this large leaves just the wanted bits at its mantissa's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Quantize(Span<double> phases)
    {
        var large = new Vector<double>(3L << (51 - FactorBits));
        foreach (ref Vector<double> row in MemoryMarshal.Cast<double, Vector<double>>(phases))
        {
            row = Vector.AsVectorDouble(Vector.AsVectorInt64(row + large) - Vector.AsVectorInt64(large));
        }
    }

    /// <summary>
    /// Each symbol keeps the samples that it has in <paramref name="frame"/>, so that the energy is smooth in the timing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Energy(FskTiming timing, FskTiming frame, int window)
    {
        ReadOnlySpan<Complex32> samples = _samples.Span;
        ReadOnlySpan<long> phases = _phases.AsSpan(0, (_count + (2 * Slack)) * Points);
        ReadOnlySpan<Complex32> tones = Tones;
        int n = frame.SampleOf(_from);
        long place = Angle((((n - timing.Start) / timing.Rate) - _from + Slack) * Points), step = Angle(Points / timing.Rate);
        long deviation = Angle(timing.Deviation) >> FactorBits, turn = Angle(timing.Carrier), carrier = turn * n;
        (Complex32 sum, double energy) = (0, 0);
        for (int k = 0; k < _count; k++)
        {
            (float real, float imaginary, int end) = (0, 0, frame.SampleOf(_from + k + 1));
            foreach (ref readonly Complex32 sample in samples[n..end])
            {
                int whole = Math.Min(Math.Max((int)(place >> AngleBits), 0), phases.Length - 2);
                long phase = phases[whole] + (((phases[whole + 1] - phases[whole]) * (place & ((1L << AngleBits) - 1))) >> AngleBits);
                ref readonly Complex32 tone = ref tones[(int)(((phase * deviation) + carrier) >> (AngleBits - ToneBits)) & (ToneSteps - 1)];
                real += (sample.Real * tone.Real) - (sample.Imaginary * tone.Imaginary);
                imaginary += (sample.Real * tone.Imaginary) + (sample.Imaginary * tone.Real);
                (place, carrier) = (place + step, carrier + turn);
            }

            var own = new Complex32(real, imaginary);
            n = end;
            sum += (_sums[k] = own) - (k >= window ? _sums[k - window] : 0);
            energy += k >= window - 1 ? sum.MagnitudeSquared : 0;
        }

        return energy;
    }
}
