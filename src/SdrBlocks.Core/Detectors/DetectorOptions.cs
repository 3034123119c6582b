using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Detectors;

/// <summary>Which recursion of the reduced-state BCJR chooses the survivors.</summary>
public enum SurvivorMap
{
    /// <summary>The forward one, for a channel whose energy comes early.</summary>
    Forward,

    /// <summary>The backward one, for a channel whose energy comes late.</summary>
    Backward,

    /// <summary>Each makes a map of its own, and the output is the mean of the two LLRs.</summary>
    Both,
}

/// <summary>How a fixed-lag M-BCJR judges the samples ahead.</summary>
public enum LookaheadKind
{
    /// <summary>As if the later symbols were Gaussian.</summary>
    Gaussian,

    /// <summary>Exactly, at the cost of a recursion over the full trellis for each symbol.</summary>
    Exact,
}

/// <summary>How bias compensation guesses a later symbol from its matched-filter output.</summary>
public enum TentativeRule
{
    /// <summary>The nearest point.</summary>
    Hard,

    /// <summary>The linear estimate of least mean-square error.</summary>
    Linear,

    /// <summary>The mean of the points, if the interference were Gaussian.</summary>
    Tanh,
}

/// <summary>How a finite-memory detector judges an unknown gain from the last samples.</summary>
public enum MemoryMetric
{
    /// <summary>It predicts the gain from its correlation.</summary>
    Predictive,

    /// <summary>It takes the gain for constant, and averages over it.</summary>
    Noncoherent,

    /// <summary>It takes the gain for constant, and for the one that fits best: the generalised likelihood ratio.</summary>
    Glrt,
}

/// <summary>What follows the channel along one path.</summary>
public enum TrackerKind
{
    /// <summary>A Kalman filter for a first-order autoregression.</summary>
    Kalman,

    /// <summary>Recursive least squares.</summary>
    Rls,

    /// <summary>Least mean squares.</summary>
    Lms,

    /// <summary>A phase-locked loop, which only turns the taps.</summary>
    Pll,
}

/// <summary>How much of the bias is compensated.</summary>
public enum BiasTerms
{
    /// <summary>That of every symbol on which contenders may differ.</summary>
    Full,

    /// <summary>Only that of the newest of them.</summary>
    Leading,
}

/// <summary>
/// Chooses a detector. What is left null gets a value that suits the channel; what the algorithm has no use for is refused.
/// </summary>
public sealed record DetectorOptions
{
    /// <summary>The longest lag, in symbols.</summary>
    public const int MaxLag = 4096;

    /// <summary>The longest window, in symbols.</summary>
    public const int MaxWindow = 1 << 20;

    /// <summary>The most paths of a beam.</summary>
    public const int MaxSurvivors = 1 << 16;

    /// <summary>The algorithm.</summary>
    public DetectorAlgorithm Algorithm { get; init; } = DetectorAlgorithm.Bcjr;

    /// <summary>The front end, if not the algorithm's usual one.</summary>
    public FrontEnd? FrontEnd { get; init; }

    /// <summary>
    /// The later samples seen before a symbol's output: exactly so many for the fixed-lag detectors and mmse, and else at least so many.
    /// For fl-m-bcjr it is the look-ahead.
    /// </summary>
    public int? Lag { get; init; }

    /// <summary>
    /// The symbols that a traceback or a backward recursion reads out at once. In floating point, a frame no longer than this
    /// is read out exactly.
    /// </summary>
    public int? Window { get; init; }

    /// <summary>How paths are combined; by default log-sum for the forms of osa and bcdfe, and max-log otherwise.</summary>
    public Semiring? Semiring { get; init; }

    /// <summary>
    /// The arithmetic of the metrics. Max-log on the full trellis of a known channel has fixed point, which holds back 2048 symbols.
    /// </summary>
    public Precision Precision { get; init; }

    /// <summary>How ssa makes one output from all states; by default max.</summary>
    public FixedLagOutput? Output { get; init; }

    /// <summary>The symbols in a reduced state, or in a shortened channel's; by default as many as make 16 states.</summary>
    public int? Memory { get; init; }

    /// <summary>The most paths of a beam; by default 16, and 256 with a threshold.</summary>
    public int? Survivors { get; init; }

    /// <summary>How far a path's log-probability may lie below the best; by default 10 for t-bcjr, and any distance otherwise.</summary>
    public double? Threshold { get; init; }

    /// <summary>Whether the M-algorithm keeps only the best of the paths that end in one state; by default it does.</summary>
    public bool? Merge { get; init; }

    /// <summary>Which recursion of rs-bcjr chooses the survivors; by default the forward one.</summary>
    public SurvivorMap? SurvivorMap { get; init; }

    /// <summary>How fl-m-bcjr judges the samples ahead; by default as Gaussian.</summary>
    public LookaheadKind? Lookahead { get; init; }

    /// <summary>The transitions that fl-m-bcjr-2b tries from each state; by default 4.</summary>
    public int? Transitions { get; init; }

    /// <summary>How bias compensation guesses the later symbols; by default hard.</summary>
    public TentativeRule? Tentative { get; init; }

    /// <summary>For soft guesses: the interference to assume, as a share of a symbol's energy; by default the channel's.</summary>
    public double? Interference { get; init; }

    /// <summary>How much of the bias is compensated; by default all.</summary>
    public BiasTerms? Bias { get; init; }

    /// <summary>
    /// The searches of bias compensation, each of which guesses by the decisions of the one before (1);
    /// or the rounds of em-window and fm-graph (2).
    /// </summary>
    public int? Stages { get; init; }

    /// <summary>The response to which the channel is shortened; by default the one of least mean-square error.</summary>
    public IReadOnlyList<Complex32>? Target { get; init; }

    /// <summary>The symbols that the detector's own whitening, zero-forcing or shortening filter looks ahead.</summary>
    public int? Reach { get; init; }

    /// <summary>
    /// The extrinsic of a bit on which all paths agree, and the limit of all. By default a beam estimates it; for bcdfe, 8.
    /// </summary>
    public double? LoneLlr { get; init; }

    /// <summary>
    /// For an unknown gain: the past samples of a metric, for tm-fb (3) and fm-graph (10); the past steps, for noncoherent-bcjr (3);
    /// the order of kalman-smoother (2); or the samples on each side, for wiener-smoother (12) and em-window (30).
    /// </summary>
    public int? Depth { get; init; }

    /// <summary>The steps on each side over which the completion of tm-fb and tm-fb-decoupled tries every path; by default 0.</summary>
    public int? Completion { get; init; }

    /// <summary>How tm-viterbi and tm-fb judge the gain; by default by prediction.</summary>
    public MemoryMetric? Metric { get; init; }

    /// <summary>What follows the channel in each survivor of an adaptive detector; by default a Kalman filter.</summary>
    public TrackerKind? Tracker { get; init; }

    /// <summary>The share of each error that a tracker (0.1) or the Costas loop (0.05) takes in.</summary>
    public double? Rate { get; init; }

    /// <summary>The levels of discrete-phase, rounded up to a multiple of 16; by default 8 for each point.</summary>
    public int? Levels { get; init; }

    /// <summary>The phases that polynomial tries; by default it finds every gain that matters.</summary>
    public int? Samples { get; init; }

    internal bool HasFixedPoint =>
        Algorithm is { KnowsChannel: true, Search: Search.Full, Readout: Readout.Traceback or Readout.Smoother }
        && (Semiring ?? Algorithm.OwnSemiring ?? Trellises.Semiring.MaxLog) == Trellises.Semiring.MaxLog;

    /// <summary>The options of an algorithm with all its defaults.</summary>
    /// <exception cref="FormatException">There is none of that name.</exception>
    public static DetectorOptions Parse(string name) => new() { Algorithm = DetectorAlgorithm.Parse(name) };

    /// <summary>The front end that the detector will work behind, given samples of this shape.</summary>
    /// <exception cref="ArgumentException">The samples have passed a front end that does not suit it.</exception>
    internal FrontEnd FrontEndFor(ChannelShape input)
    {
        string Suitable() => Words.Or(Algorithm.FrontEnds.Select(frontEnd => Words.Of(frontEnd)));
        Require.That(
            FrontEnd is not { } asked || Algorithm.FrontEnds.Contains(asked),
            $"The front end of {Algorithm} is {Suitable()}.",
            nameof(FrontEnd));

        // White samples from one sender are those of a pulse without correlation.
        foreach (FrontEnd frontEnd in FrontEnd is { } only ? [only] : Algorithm.FrontEnds)
        {
            if (frontEnd == input.FrontEnd || FrontEnds.FrontEndFilter.CanMake(input, frontEnd)
                || (frontEnd == Detectors.FrontEnd.PulseMatched && input is { FrontEnd: Detectors.FrontEnd.White, Senders: 1, Period: 1 }))
            {
                return frontEnd;
            }
        }

        Require.That(
            input is not { FrontEnd: Detectors.FrontEnd.White, Senders: > 1 },
            $"{Algorithm} cannot be given the front end that it needs where there are several senders.",
            nameof(Algorithm));
        throw Require.Refusal(
            $"It is behind the wrong front end: {Algorithm} needs samples that are {(FrontEnd is null ? Suitable() : Words.Of(FrontEnd))}, "
            + $"and these are {Words.Of(input.FrontEnd)}{(input.Senders > 1 ? ", from several senders" : "")}. "
            + "Where no front end comes before it, it adds its own.",
            nameof(Algorithm));
    }

    /// <summary>Refuses values out of range, and settings that the algorithm would ignore.</summary>
    internal void Check()
    {
        (Search search, Readout readout, Ranking ranking) = (Algorithm.Search, Algorithm.Readout, Algorithm.Ranking);
        UnknownGain? unknown = Algorithm.Unknown;
        bool isBeam = search == Search.Beam, isShortened = (FrontEnd ?? Algorithm.FrontEnds[0]) == Detectors.FrontEnd.Shortened;
        Allow(
            Window, search != Search.Linear && readout is Readout.Traceback or Readout.Smoother or Readout.TwoWay,
            nameof(Window), 1, MaxWindow);

        // A slicer needs no lag, but takes one, so that it can replace any detector of a flowgraph.
        Allow(Lag, true, nameof(Lag), 0, MaxLag);
        Allow(Output, readout == Readout.SoftRegisters && Algorithm.OwnSemiring == Trellises.Semiring.MaxLog, nameof(Output));
        Allow(Memory, search is Search.Reduced or Search.ReducedIfLarge || (isShortened && Target is null), nameof(Memory), 0, MaxLag);
        Allow(Reach, true, nameof(Reach), 4, 4096);
        Allow(Survivors, isBeam, nameof(Survivors), 1, MaxSurvivors);
        Allow(Threshold, isBeam, nameof(Threshold), 0, 1e9);
        Allow(Merge, isBeam && readout == Readout.Traceback, nameof(Merge));
        Allow(SurvivorMap, Algorithm == DetectorAlgorithm.RsBcjr, nameof(SurvivorMap));
        Allow(Lookahead, ranking > Ranking.Bias, nameof(Lookahead));
        Allow(Transitions, ranking == Ranking.EachSender, nameof(Transitions), 1, 4096);
        Allow(Tentative, ranking == Ranking.Bias, nameof(Tentative));
        Allow(Interference, ranking == Ranking.Bias, nameof(Interference), 0, 1e6);
        Allow(Bias, ranking == Ranking.Bias, nameof(Bias));
        Allow(Stages, ranking == Ranking.Bias || unknown is UnknownGain.Em or UnknownGain.Pairs, nameof(Stages), 1, 16);
        bool hasDepth = unknown is UnknownGain.FiniteMemory or UnknownGain.BranchPairs
            or UnknownGain.Kalman or UnknownGain.Wiener or UnknownGain.Em or UnknownGain.Pairs;
        Allow(Depth, hasDepth, nameof(Depth), 1, 256);
        Allow(Completion, unknown == UnknownGain.FiniteMemory && Algorithm.IsSoft, nameof(Completion), 0, 8);
        Allow(Metric, unknown == UnknownGain.FiniteMemory, nameof(Metric));
        Allow(Tracker, unknown == UnknownGain.Adaptive, nameof(Tracker));
        Allow(Rate, unknown is UnknownGain.Adaptive or UnknownGain.Loop, nameof(Rate), 0, 0.5);
        Allow(Levels, unknown == UnknownGain.Levels, nameof(Levels), 4, 4096);
        Allow(Samples, unknown == UnknownGain.Block, nameof(Samples), 1, 4096);
        Allow(Target, isShortened, nameof(Target));
        Allow(LoneLlr, readout == Readout.HardRegisters || (isBeam && readout == Readout.Smoother), nameof(LoneLlr), 0.01, 1e4);
        Require.That(
            Precision != Precision.Fixed || HasFixedPoint,
            "Only mlse, and bcjr by max-log, have fixed point, behind any front end.",
            nameof(Precision));
        Require.That(
            Semiring is null or Trellises.Semiring.MaxLog || (Algorithm.IsSoft && Algorithm.OwnSemiring != Trellises.Semiring.MaxLog),
            $"{Algorithm} is max-log; the log-sum detectors are osa, bcjr and their reduced forms.",
            nameof(Semiring));
    }

    private void Allow(object? value, bool applies, string name, double least = 0, double most = 0)
    {
        Require.That(value is null || applies, $"{Algorithm} has no setting '{Words.Of(name)}'.", name);
        if (value is int or double)
        {
            Require.InRange(value as int? ?? (double)value, least, most, name);
        }
    }
}
