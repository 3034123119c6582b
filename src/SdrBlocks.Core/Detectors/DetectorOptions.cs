using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Detectors;

/// <summary>The detectors. Each is a search, a readout and a semiring on the Euclidean metric.</summary>
public enum DetectorAlgorithm
{
    /// <summary>Forward-backward detection, on a whole frame or on sliding windows.</summary>
    Bcjr,

    /// <summary>The optimum soft-output algorithm: exact posteriors at a fixed lag, forward only.</summary>
    Osa,

    /// <summary>The suboptimum soft-output algorithm: the add-compare-select form of the OSA.</summary>
    Ssa,

    /// <summary>Viterbi sequence detection. Its outputs are decisions: +1 for a 0 and −1 for a 1.</summary>
    Mlse,
}

/// <summary>Chooses a detector. What is left null gets a value that suits the channel's length.</summary>
public sealed record DetectorOptions
{
    /// <summary>The longest lag, in symbols.</summary>
    public const int MaxLag = 4096;

    /// <summary>The longest window, in symbols.</summary>
    public const int MaxWindow = 1 << 20;

    /// <summary>The algorithm.</summary>
    public DetectorAlgorithm Algorithm { get; init; }

    /// <summary>
    /// The later samples seen before a symbol's output: exactly so many for the OSA and SSA, and at least so many otherwise.
    /// </summary>
    public int? Lag { get; init; }

    /// <summary>The symbols that BCJR and MLSE read out at once. A frame no longer than this is detected exactly.</summary>
    public int? Window { get; init; }

    /// <summary>By default log-sum for the OSA, and max-log otherwise.</summary>
    public Semiring? Semiring { get; init; }

    /// <summary>How the SSA makes its output; by default the maximum over the states.</summary>
    public FixedLagOutput? Output { get; init; }

    /// <summary>The table from each algorithm to its parts.</summary>
    internal TrellisSearch CreateSearch(Trellis trellis)
    {
        bool fixedLag = Algorithm is DetectorAlgorithm.Osa or DetectorAlgorithm.Ssa;
        int lag = Lag ?? (fixedLag ? 5 * trellis.Memory : Math.Max(32, 8 * trellis.Memory));
        Require.InRange(lag, 0, MaxLag, nameof(Lag));
        int window = Window ?? WindowedSearch.DefaultWindow(trellis, lag);
        Require.InRange(window, 1, MaxWindow, nameof(Window));
        Semiring semiring = Semiring ?? (Algorithm == DetectorAlgorithm.Osa ? Trellises.Semiring.LogSum : Trellises.Semiring.MaxLog);
        bool maxLog = semiring == Trellises.Semiring.MaxLog;

        Require.That(Window is null || !fixedLag, "The osa and ssa have a lag but no window.", nameof(Window));
        Require.That(Output is null || Algorithm == DetectorAlgorithm.Ssa, "Only the ssa has a choice of output.", nameof(Output));
        Require.That(
            maxLog || Algorithm is DetectorAlgorithm.Bcjr or DetectorAlgorithm.Osa,
            "The ssa and mlse are max-log; their log-sum forms are the osa and bcjr.",
            nameof(Semiring));

        return Algorithm switch
        {
            DetectorAlgorithm.Bcjr => new Smoother(trellis, trellis.SymbolLabels(), semiring, window, lag),
            DetectorAlgorithm.Mlse => new Traceback(trellis, trellis.SymbolLabels(), window, lag),
            DetectorAlgorithm.Osa or DetectorAlgorithm.Ssa =>
                FixedLagSearch.Create(trellis, semiring, lag, Output ?? (maxLog ? FixedLagOutput.Max : FixedLagOutput.Sum)),
            _ => throw new ArgumentException($"There is no algorithm {Algorithm}."),
        };
    }
}
