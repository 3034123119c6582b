using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Waveforms;

/// <summary>How symbols become a signal. Time is counted in symbols, and frequency in cycles a symbol.</summary>
public abstract class SymbolModulation
{
    private protected SymbolModulation(Constellation constellation) => Constellation = constellation;

    /// <summary>The point of each label.</summary>
    public Constellation Constellation { get; }

    /// <summary>The highest frequency that matters.</summary>
    public abstract double Bandwidth { get; }

    /// <summary>How far the signal reaches before the centre of the first symbol, and after that of the last.</summary>
    public abstract double Reach { get; }

    /// <summary>Whether a known symbol may be any point, and not only a label's.</summary>
    internal virtual bool TakesPoints => false;

    /// <summary>Samples a burst at unit mean power.</summary>
    /// <param name="symbols">Its symbols.</param>
    /// <param name="start">The time of the first sample, from the centre of the first symbol.</param>
    /// <param name="step">The time from one sample to the next.</param>
    /// <param name="samples">Is filled.</param>
    public abstract void Synthesize(ReadOnlySpan<Complex32> symbols, double start, double step, Span<Complex32> samples);

    /// <summary>What it is, in a few words.</summary>
    public abstract override string ToString();

    internal abstract SearchPlan CreateSearch(KnownPattern[] patterns, double maxOffset, int taps);

    internal abstract IDemodulator CreateDemodulator(WaveformFormat format, Detectors.DetectorOptions? detector);
}

/// <summary>Points on a pulse.</summary>
public sealed class LinearModulation : SymbolModulation
{
    private readonly Lazy<Interpolator> _shaper;

    /// <param name="constellation">The points.</param>
    /// <param name="pulse">The pulse.</param>
    /// <param name="differential">Each symbol is the previous one, at first 1, times its label's point.</param>
    public LinearModulation(Constellation constellation, Pulse pulse, bool differential = false)
        : base(constellation)
    {
        Complex32[] points = constellation.Points.ToArray();
        Require.That(points.Distinct().Count() == points.Length, "Two labels have the same point.", nameof(constellation));
        (Pulse, Differential) = (pulse, differential ? new DifferentialCode(constellation) : null);
        _shaper = new(() => new(ImpulseResponse.Of(pulse, 1)));
    }

    /// <summary>The pulse.</summary>
    public Pulse Pulse { get; }

    /// <inheritdoc/>
    public override double Bandwidth => Pulse.Bandwidth;

    /// <inheritdoc/>
    public override double Reach => Pulse.Reach;

    internal DifferentialCode? Differential { get; }

    internal override bool TakesPoints => Differential is null;

    /// <inheritdoc/>
    public override void Synthesize(ReadOnlySpan<Complex32> symbols, double start, double step, Span<Complex32> samples)
    {
        int before = _shaper.Value.Before + Math.Max(0, 1 - (int)start);
        var padded = new Complex32[before + Math.Max(symbols.Length, (int)(start + (step * samples.Length))) + _shaper.Value.After + 2];
        Complex32 last = 1;
        for (int k = 0; k < symbols.Length; k++)
        {
            padded[before + k] = last = Differential is null ? symbols[k] : (last * symbols[k]).Sign;
        }

        _shaper.Value.Sample(padded, -before, start, step, 0, samples);
    }

    /// <inheritdoc/>
    public override string ToString() => $"{(Differential is null ? "" : "differential ")}{Constellation} on {Pulse}";

    internal override SearchPlan CreateSearch(KnownPattern[] patterns, double maxOffset, int taps) =>
        SearchPlan.For(this, patterns, maxOffset, taps);

    internal override IDemodulator CreateDemodulator(WaveformFormat format, Detectors.DetectorOptions? detector) =>
        new LinearDemodulator(format, this, detector);
}

/// <summary>Binary FSK with continuous phase.</summary>
public sealed class FskModulation : SymbolModulation
{
    private const int Points = 64;

    /// <param name="index">Twice the deviation over the baud rate: ½ for MSK. A 1 is the higher tone, unless this is negative.</param>
    /// <param name="bt">The 3 dB bandwidth of a Gaussian filter over the baud rate; null for no filter.</param>
    public FskModulation(double index, double? bt = null)
        : base(new([-1, 1]))
    {
        Require.That(
            Math.Abs(index) is >= 0.1 and <= 100, "The deviation must lie between 0.05 and 50 times the baud rate.", "fsk.deviation");
        Require.That(
            bt is null or (>= 0.2 and <= 100), "The filter's bandwidth must lie between 0.2 and 100 times the baud rate.", "fsk.bt");
        (Index, Bt, PhasePulse) = (index, bt, new(bt));
    }

    private FskModulation(FskModulation other, double stretch)
        : base(other.Constellation) => (Index, Bt, PhasePulse) = (stretch * other.Index, other.Bt, other.PhasePulse);

    /// <summary>Twice the deviation over the baud rate.</summary>
    public double Index { get; }

    /// <summary>The filter's bandwidth over the baud rate.</summary>
    public double? Bt { get; }

    /// <inheritdoc/>
    public override double Bandwidth => (Math.Abs(Index) / 2) + 0.5;

    /// <inheritdoc/>
    public override double Reach => 0.5;

    internal PhasePulse PhasePulse { get; }

    /// <inheritdoc/>
    public override void Synthesize(ReadOnlySpan<Complex32> symbols, double start, double step, Span<Complex32> samples)
    {
        float[] levels = [.. symbols.ToArray().Select(symbol => symbol.Real), 0];
        double[] phases = new double[levels.Length * Points];
        PhasePulse.Integrator(Points)(levels, phases);
        for (int n = 0; n < samples.Length; n++)
        {
            double place = (start + (n * step) + 0.5) * Points;
            samples[n] = place >= 0 && place < symbols.Length * Points
                ? Mixer.Phasor(Index / 2 * double.Lerp(phases[(int)place], phases[(int)place + 1], place % 1))
                : 0;
        }
    }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"FSK of index {Math.Abs(Index):0.###}")
        + (Bt is null ? "" : FormattableString.Invariant($" with a Gaussian filter of BT {Bt}"))
        + $"; a 1 is the {(Index > 0 ? "higher" : "lower")} tone";

    internal override SearchPlan CreateSearch(KnownPattern[] patterns, double maxOffset, int taps) =>
        SearchPlan.For(this, patterns, maxOffset);

    internal override IDemodulator CreateDemodulator(WaveformFormat format, Detectors.DetectorOptions? detector) =>
        new FskDemodulator(format, this, detector);

    internal FskModulation Stretched(double stretch) => new(this, stretch);
}
