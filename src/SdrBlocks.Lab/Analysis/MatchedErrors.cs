using System.Numerics;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Lab.Analysis;

/// <summary>
/// DFSE on the correlation metric, if a genie compensates its bias: (5.14) of Hafeez's thesis. An event has all its energy, also that of
/// the echoes after its end. The forms without a genie add what the next L − J symbols do through those echoes.
/// </summary>
internal class MatchedErrors(Constellation constellation, Complex[] taps, int memory) : ErrorModel(constellation, taps, memory)
{
    protected Complex[] Taps { get; } = taps;

    protected Complex[] Correlation { get; } = Spectra.Correlation(taps);

    protected Complex[] Points => Diagram.Symbols[0].Sent;

    /// <summary>The symbols after an event that it overlaps.</summary>
    protected int Ahead => Taps.Length - 1 - Diagram.Memory;

    protected sealed override Contest CreateTail(long state)
    {
        double echoes = Enumerable.Range(1, Ahead).Sum(step => Spectra.Power(Diagram.Echo(state, Taps, step)));
        (double variance, Interference interference) =
            Disturb(state, [.. Enumerable.Range(1, Ahead).Select(step => Diagram.Echo(state, Correlation, step))]);
        return new(echoes, echoes + variance, interference);
    }

    /// <param name="state">Where the event ends.</param>
    /// <param name="overlaps">Its correlation with each symbol after it: Ṡξ in the thesis.</param>
    protected virtual (double Variance, Interference Interference) Disturb(long state, Complex[] overlaps) => (0, Interference.None);
}

/// <summary>MF-DFSE, whose bias stays: (4.83).</summary>
internal sealed class BiasedErrors(Constellation constellation, Complex[] taps, int memory) : MatchedErrors(constellation, taps, memory)
{
    protected override (double, Interference) Disturb(long state, Complex[] overlaps) =>
        (0, new([.. overlaps.Select(overlap => Interference.OfSymbol(overlap, Points))]));
}

/// <summary>ZF-DFSE, which trades the bias for noise: (C.5).</summary>
internal sealed class ZeroForcedErrors : MatchedErrors
{
    /// <summary>30 dB, at which the detectors' own filters give up too.</summary>
    private const double MostNoiseGain = 1e3;

    private readonly Complex[] _inverse;

    public ZeroForcedErrors(Constellation constellation, Complex[] taps, int memory)
        : base(constellation, taps, memory)
    {
        double[] inverse = Spectra.Sample(frequency => 1 / Spectra.PowerAt(taps, frequency));
        RequireInvertible(inverse.Average() * Correlation[0].Real);
        _inverse = Spectra.CorrelationOf(inverse, taps.Length);
    }

    public static void RequireInvertible(double noiseGain)
    {
        if (!(noiseGain < MostNoiseGain))
        {
            throw new ArgumentException("The channel's spectrum has a null, which no filter can invert.");
        }
    }

    public override double LeastSquaredDistance(double energy) => Ahead == 0 ? energy : 0;

    protected override (double, Interference) Disturb(long state, Complex[] overlaps) =>
        (Spectra.Form(_inverse, overlaps), Interference.None);
}

/// <summary>
/// Compensation by the linear guesses of (5.20), which bring in noise and interference of their own: (5.24) to (5.26).
/// The thesis averages over all symbols, but an error tells which symbol was sent, and mostly it is one that harms. Only with that
/// taken into account is (5.28) an upper bound.
/// </summary>
internal sealed class LinearlyCompensatedErrors(Constellation constellation, Complex[] taps, int memory, double noise, double? assumed)
    : MatchedErrors(constellation, taps, memory)
{
    protected override (double, Interference) Disturb(long state, Complex[] overlaps)
    {
        // Real symbols are guessed from the real part alone.
        bool isReal = Points.All(point => point.Imaginary == 0);
        Complex Part(Complex value) => isReal ? value.Real : value;
        double energy = Correlation[0].Real, others = 2 * Correlation.Skip(1).Sum(value => Spectra.Power(Part(value))) / (energy * energy);
        double gain = 1 / ((energy * (1 + (assumed ?? others))) + (isReal ? noise / 2 : noise));
        overlaps = [.. overlaps.Select(Part)];

        // Step 0 is the event's last symbol, and step 1 the first that is guessed.
        SymbolError[] errors = Diagram.ErrorsOf(state);
        Complex Weight(int step) => overlaps.ElementAtOrDefault(step - 1)
            - (gain * overlaps.Select((overlap, i) => Spectra.At(Correlation, step - 1 - i) * overlap)
                .Aggregate(Complex.Zero, Complex.Add));
        return (
            (gain * gain * Spectra.Form(Correlation, overlaps)) - (2 * gain * overlaps.Sum(Spectra.Power)),
            new([.. Enumerable.Range(1 - errors.Length, errors.Length + Ahead + Taps.Length - 1)
                .Select(step => Interference.OfSymbol(Weight(step), step > 0 ? Points : errors[-step].Sent))]));
    }
}

/// <summary>
/// Compensation by hard guesses of BPSK symbols, as if their errors were independent of each other and of the event: (5.13) and (5.43).
/// They are not, so this is an estimate and no bound.
/// </summary>
internal sealed class HardCompensatedErrors : MatchedErrors
{
    private readonly double _wrongGuesses;

    public HardCompensatedErrors(Complex[] taps, int memory, double noise)
        : base(Constellation.Bpsk, taps, memory)
    {
        Atom[][] neighbours = [.. Correlation.Skip(1).Select(value => Interference.OfSymbol(value / 2, Points))];
        _wrongGuesses = new Interference([.. neighbours, .. neighbours])
            .ChanceAbove(Correlation[0].Real, Math.Sqrt(noise * Correlation[0].Real / 2));
    }

    protected override (double, Interference) Disturb(long state, Complex[] overlaps) => (0, new([.. overlaps.Select(overlap =>
        (Atom[])[new(0, 1 - _wrongGuesses), new(4 * overlap.Real, _wrongGuesses / 2), new(-4 * overlap.Real, _wrongGuesses / 2)])]));
}

/// <summary>Compensation by the decisions of an earlier stage, whose events are taken for independent of this one's: (D.7).</summary>
internal sealed class StagedErrors : MatchedErrors
{
    /// <summary>The errors that one earlier event can leave among the guessed symbols, and their chances.</summary>
    private readonly (Complex[] Errors, double Chance)[] _wrongGuesses;

    public StagedErrors(Constellation constellation, Complex[] taps, int memory, IEnumerable<(ErrorPath Path, double Chance)> earlier)
        : base(constellation, taps, memory)
    {
        Dictionary<Complex, int> digits = Diagram.Symbols.Index().DistinctBy(error => error.Item.Value)
            .ToDictionary(error => error.Item.Value, error => error.Index);
        _wrongGuesses = [..
            from found in earlier
            let errors = found.Path.Errors()
            from shift in Enumerable.Range(-Ahead, errors.Length + Ahead)
            let seen = Enumerable.Range(shift, Ahead).Select(errors.ElementAtOrDefault).ToArray()
            group (seen, found.Chance) by seen.Aggregate(0L, (code, error) => (code * digits.Count) + digits[error]) into same
            where same.Key != 0
            select (same.First().seen, same.Sum(part => part.Chance))];
    }

    protected override (double, Interference) Disturb(long state, Complex[] overlaps) => (0, new([[
        new(0, 1),
        .. _wrongGuesses.Select(wrong => new Atom(
            -2 * overlaps.Zip(wrong.Errors).Sum(pair => (Complex.Conjugate(pair.First) * pair.Second).Real), wrong.Chance))]]));
}
