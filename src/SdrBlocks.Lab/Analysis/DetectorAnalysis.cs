using System.Numerics;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.FrontEnds;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Lab.Analysis;

/// <summary>The error event that a detector is likeliest to make where there is little noise and no bias.</summary>
/// <param name="HalfDistance">Half its distance. With unit energy, BPSK has 1 without echoes.</param>
/// <param name="Errors">The decided points less the sent ones.</param>
/// <param name="IsCertain">False if the search met its limit, so that a nearer event may exist.</param>
public sealed record NearestError(double HalfDistance, IReadOnlyList<Complex> Errors, bool IsCertain);

/// <summary>
/// What theory says of MLSE, truncated MLSE and each DFSE on known, symbol-spaced taps (Hafeez's thesis, chapters 4 and 5).
/// It leaves out error propagation and the decision lag. The taps are taken as they are, and a bit has the energy 1 / bits a symbol.
/// </summary>
public sealed class DetectorAnalysis
{
    private readonly Constellation _constellation;
    private readonly DetectorOptions _options;
    private readonly Complex[] _taps;
    private readonly int _memory;
    private readonly bool _hasGenie;
    private readonly ErrorModel _quiet;
    private UnionBound? _bound;

    /// <param name="constellation">The points.</param>
    /// <param name="taps">The channel.</param>
    /// <param name="options">The detector.</param>
    /// <param name="hasGenie">Whether bias compensation is told the symbols that it would guess.</param>
    /// <exception cref="ArgumentException">There is no theory of that detector, or none on these taps.</exception>
    public DetectorAnalysis(Constellation constellation, IReadOnlyList<Complex> taps, DetectorOptions options, bool hasGenie = false)
    {
        options.Check();
        (_constellation, _options, _hasGenie) = (constellation, options, hasGenie);
        FrontEnd frontEnd = options.FrontEndFor(ChannelShape.Scalar);
        if (!Algorithms.Contains(options.Algorithm) || frontEnd > FrontEnd.Shortened
            || (frontEnd == FrontEnd.Shortened && options.Algorithm != DetectorAlgorithm.TruncatedMlse))
        {
            throw new ArgumentException($"Distances and bounds are for {string.Join(", ", Algorithms)}, on symbol-spaced samples.");
        }

        // Only DFSE on the taps as given depends on their phase, and the minimum phase ends a search soonest.
        bool isFull = options.Algorithm == DetectorAlgorithm.Mlse || options.Algorithm == DetectorAlgorithm.MlseUngerboeck;
        _taps = frontEnd == FrontEnd.White && !isFull ? [.. taps] : Spectra.MinimumPhaseOf(taps);
        _memory =
            Math.Min(taps.Count - 1, isFull ? int.MaxValue : options.Memory ?? EngineBuilder.DefaultMemory(constellation.BitsPerSymbol));
        _quiet = frontEnd switch
        {
            FrontEnd.Shortened => new ShortenedErrors(constellation, _taps, Target()),
            FrontEnd.ZeroForced => new ZeroForcedErrors(constellation, _taps, _memory),
            FrontEnd.Matched when options.Algorithm == DetectorAlgorithm.MfDfse => new BiasedErrors(constellation, _taps, _memory),
            FrontEnd.Matched => new MatchedErrors(constellation, _taps, _memory),
            _ => new ErrorModel(constellation, _taps, _memory),
        };
    }

    /// <summary>The detectors that it knows.</summary>
    public static IReadOnlyList<DetectorAlgorithm> Algorithms { get; } =
    [
        DetectorAlgorithm.Mlse, DetectorAlgorithm.MlseUngerboeck, DetectorAlgorithm.Dfse, DetectorAlgorithm.ZfDfse,
        DetectorAlgorithm.MfDfse, DetectorAlgorithm.BcMfDfse, DetectorAlgorithm.TruncatedMlse,
    ];

    /// <summary>Whether <see cref="UnionBound"/> takes wrong guesses for independent of the errors, and so is only an estimate.</summary>
    public bool IsEstimate => Guesses && (_options.Tentative != TentativeRule.Linear || _options.Stages > 1);

    private bool Guesses => _options.Algorithm == DetectorAlgorithm.BcMfDfse && !_hasGenie;

    /// <summary>Searches for the event of least distance.</summary>
    /// <exception cref="ArgumentException">The search met its limit before any event.</exception>
    public NearestError Nearest() => NearestEvents.Find(_quiet, contest => contest.SquaredDistance, _quiet.LeastSquaredDistance)
        is (ErrorPath path, double squared, bool isComplete)
        ? new(Math.Sqrt(squared) / 2, path.Errors()[..^_quiet.Diagram.Memory], isComplete)
        : throw new ArgumentException("The error state diagram is too large to search.");

    /// <summary>The distance of one event, given by its errors from the first to the last.</summary>
    /// <exception cref="ArgumentException">They are not one event of this detector.</exception>
    public double Distance(IEnumerable<Complex> errors)
    {
        ErrorDiagram diagram = _quiet.Diagram;
        ErrorPath path = ErrorPath.Empty;
        foreach (Complex error in errors.Concat(new Complex[diagram.Memory]))
        {
            path = (path.Length > 0 && diagram.Ends(path.State) ? null : diagram.Extend(path).FirstOrDefault(
                next => (next.Last - error).Magnitude < 1e-4)) ?? throw new ArgumentException("These errors are not one event.");
        }

        return Math.Sqrt(_quiet.Of(path).SquaredDistance);
    }

    /// <summary>The union bound on the bit error rate; null where its sum diverges.</summary>
    /// <exception cref="ArgumentException">There is none for these settings, or the diagram is too large.</exception>
    public double? UnionBound(double ebn0Db) => Noise(ebn0Db) is double noise && ModelAt(noise, _options.Stages ?? 1) is ErrorModel model
        ? Bound().Sum(model, noise, contest => contest.Chance(noise))?.Rate
        : null;

    /// <summary>The union bound with Glave's three-point interference, (5.31) and (5.33); null where his condition fails.</summary>
    /// <exception cref="ArgumentException">It is not for this detector.</exception>
    public double? GlaveBound(double ebn0Db)
    {
        double noise = Noise(ebn0Db);
        ErrorModel model = GlaveModel(noise);
        return noise > MostNoiseForGlave(model) ? null : Bound().Sum(model, noise, contest =>
        {
            (double mean, double peak, double variance) = contest.Interference.Moments();
            double share = peak > 0 ? variance / (peak * peak) : 0;
            double Q(double shift) => Interference.Q((contest.Margin - mean + shift) / contest.Deviation(noise));
            return (share / 2 * (Q(-peak) + Q(peak))) + ((1 - share) * Q(0));
        })?.Rate;
    }

    /// <summary>
    /// The Eb/N₀ in dB from which Glave's condition holds for every event, for guesses that ignore the noise as in (5.35).
    /// Null if the eye is closed.
    /// </summary>
    /// <exception cref="ArgumentException">It is not for this detector.</exception>
    public double? GlaveThreshold() => MostNoiseForGlave(GlaveModel(0)) is > 0 and double noise ? -10 * Math.Log10(noise) : null;

    /// <summary>(5.32) and (5.34): the eye must be open by √3 deviations of the noise.</summary>
    private static double MostNoiseForGlave(ErrorModel model)
    {
        static double MostNoise(Contest contest)
        {
            (double mean, double peak, _) = contest.Interference.Moments();
            return Math.Pow(Math.Max(0, contest.Margin - mean - peak), 2) / (6 * contest.Variance);
        }

        return NearestEvents.Find(model, MostNoise, _ => 0) is (_, double noise, true)
            ? noise
            : throw new ArgumentException("The error state diagram is too large to check Glave's condition.");
    }

    private double Noise(double ebn0Db) => Math.Pow(10, -ebn0Db / 10) / _constellation.BitsPerSymbol;

    private UnionBound Bound() => _bound ??= _options.Algorithm == DetectorAlgorithm.TruncatedMlse && _options.Target is null
        ? throw new ArgumentException("The bound needs a 'target', since the detector's own changes with the noise.")
        : new(_quiet.Diagram);

    private ErrorModel GlaveModel(double noise) =>
        _constellation == Constellation.Bpsk && (_quiet is BiasedErrors || (Guesses && !IsEstimate))
            ? ModelAt(noise, stages: 1)!
            : throw new ArgumentException("Glave's bound is for BPSK, with mf-dfse or with one stage of linear compensation.");

    /// <summary>Null where the sum for an earlier stage diverges.</summary>
    private ErrorModel? ModelAt(double noise, int stages)
    {
        if (!Guesses)
        {
            return _quiet;
        }

        if (_options.Bias == BiasTerms.Leading || _options.Tentative == TentativeRule.Tanh)
        {
            throw new ArgumentException("The bound is for the full bias, with hard or linear guesses.");
        }

        if (stages > 1)
        {
            return ModelAt(noise, stages - 1) is ErrorModel earlier
                && Bound().Sum(earlier, noise, contest => contest.Chance(noise)) is var (_, listed)
                ? new StagedErrors(_constellation, _taps, _memory, listed)
                : null;
        }

        return _options.Tentative == TentativeRule.Linear
            ? new LinearlyCompensatedErrors(_constellation, _taps, _memory, noise, _options.Interference)
            : _constellation == Constellation.Bpsk ? new HardCompensatedErrors(_taps, _memory, noise)
            : throw new ArgumentException("The estimate for hard guesses is for BPSK.");
    }

    /// <summary>The given target, or the one that the detector's filter chooses where there is little noise.</summary>
    private Complex[] Target()
    {
        var filter = FrontEndFilter.Create(
            new([.. _taps.Select(tap => (Complex32)tap)], 1e-6f),
            FrontEnd.Shortened,
            new() { Target = _options.Target, TargetMemory = _memory });
        filter.Write([Complex32.Zero]);
        filter.Finish();
        filter.TryRead(out FrontEndOutput output);
        return [.. output.Channel.Taps.ToArray().Select(tap => tap.ToComplex())];
    }
}
