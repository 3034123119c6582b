using SdrBlocks.Core.Trellises;
using static SdrBlocks.Core.Detectors.FrontEnd;

namespace SdrBlocks.Core.Detectors;

/// <summary>Which states or paths a detector keeps.</summary>
internal enum Search
{
    /// <summary>Every state.</summary>
    Full,

    /// <summary>Fewer states, each with its survivor.</summary>
    Reduced,

    /// <summary>The same, but by default every state, unless they are too many.</summary>
    ReducedIfLarge,

    /// <summary>The best paths.</summary>
    Beam,

    /// <summary>None: a filter alone.</summary>
    Linear,

    /// <summary>None: messages on an unknown gain.</summary>
    Messages,
}

/// <summary>How it makes its outputs of them.</summary>
internal enum Readout
{
    Traceback,
    Smoother,
    SoftRegisters,
    SovaRegisters,
    HardRegisters,

    /// <summary>A smoother whose backward recursion has survivors of its own.</summary>
    TwoWay,

    /// <summary>Each step's scores, as they stand.</summary>
    Scores,
}

/// <summary>What it ranks contenders by, besides their metrics.</summary>
internal enum Ranking
{
    None,
    Bias,
    NewState,
    OldState,
    EachSender,
}

/// <summary>How it deals with a gain that it is not told.</summary>
internal enum UnknownGain
{
    FiniteMemory,
    BranchPairs,
    Adaptive,
    Levels,
    Tikhonov,
    Kalman,
    Wiener,
    Em,
    Loop,
    Pairs,
    Block,
}

/// <summary>
/// The detectors, by the names that flowgraphs use. Each is only a row of this table: a search, a readout, a ranking,
/// and the front ends that it may stand behind. Hard detectors give decisions: +1 for a 0 and −1 for a 1.
/// </summary>
public sealed record DetectorAlgorithm
{
    private static readonly FrontEnd[] AsGiven = [White, Whitened, PulseWhitened, Shortened];
    private static readonly FrontEnd[] Whitening = [Whitened, PulseWhitened, White];
    private static readonly FrontEnd[] Matching = [Matched, PulseMatched];
    private static readonly FrontEnd[] ZeroForcing = [ZeroForced, PulseZeroForced];
    private static readonly List<DetectorAlgorithm> Table = [];

    private DetectorAlgorithm(
        string name, Search search, Readout readout, FrontEnd[] frontEnds, Ranking ranking = Ranking.None, Semiring? semiring = null)
    {
        (Name, Search, Readout, FrontEnds, Ranking, OwnSemiring) = (name, search, readout, frontEnds, ranking, semiring);
        Table.Add(this);
    }

    private DetectorAlgorithm(string name, Search search, Readout readout, UnknownGain unknown)
        : this(name, search, readout, [White], semiring: unknown == UnknownGain.Block ? Semiring.MaxLog : null) => Unknown = unknown;

    /// <summary>Viterbi sequence detection on the Euclidean metric.</summary>
    public static DetectorAlgorithm Mlse { get; } = new("mlse", Search.Full, Readout.Traceback, AsGiven);

    /// <summary>The same on the matched filter's output.</summary>
    public static DetectorAlgorithm MlseUngerboeck { get; } = new("mlse-ungerboeck", Search.Full, Readout.Traceback, Matching);

    /// <summary>The same on a channel that a filter has shortened.</summary>
    public static DetectorAlgorithm TruncatedMlse { get; } = new("truncated-mlse", Search.Full, Readout.Traceback, [Shortened]);

    /// <summary>Fractional MLSE with a second filter that is matched to the paths.</summary>
    public static DetectorAlgorithm FractionalUngerboeck { get; } =
        new("fractional-ungerboeck", Search.ReducedIfLarge, Readout.Traceback, [Matched]);

    /// <summary>Fractional MLSE with a fixed filter that whitens the noise of the pulse's matched filter.</summary>
    public static DetectorAlgorithm FractionalWhitened { get; } =
        new("fractional-whitened", Search.ReducedIfLarge, Readout.Traceback, [PulseWhitened]);

    /// <summary>Fractional MLSE with no second filter, which needs no future paths.</summary>
    public static DetectorAlgorithm FractionalMlse { get; } =
        new("fractional-mlse", Search.ReducedIfLarge, Readout.Traceback, [PulseMatched]);

    /// <summary>Decision-feedback sequence estimation behind the whitening filter.</summary>
    public static DetectorAlgorithm Dfse { get; } = new("dfse", Search.Reduced, Readout.Traceback, Whitening);

    /// <summary>The same behind the zero-forcing filter.</summary>
    public static DetectorAlgorithm ZfDfse { get; } = new("zf-dfse", Search.Reduced, Readout.Traceback, ZeroForcing);

    /// <summary>The same behind the matched filter alone.</summary>
    public static DetectorAlgorithm MfDfse { get; } = new("mf-dfse", Search.Reduced, Readout.Traceback, Matching);

    /// <summary>That with its bias compensated from tentative symbols.</summary>
    public static DetectorAlgorithm BcMfDfse { get; } = new("bc-mf-dfse", Search.Reduced, Readout.Traceback, Matching, Ranking.Bias);

    /// <summary>The search of the best paths behind the whitening filter.</summary>
    public static DetectorAlgorithm MAlgorithm { get; } = new("m-algorithm", Search.Beam, Readout.Traceback, Whitening);

    /// <summary>The same behind the zero-forcing filter.</summary>
    public static DetectorAlgorithm ZfMAlgorithm { get; } = new("zf-m-algorithm", Search.Beam, Readout.Traceback, ZeroForcing);

    /// <summary>The same behind the matched filter alone.</summary>
    public static DetectorAlgorithm MfMAlgorithm { get; } = new("mf-m-algorithm", Search.Beam, Readout.Traceback, Matching);

    /// <summary>That with its bias compensated from tentative symbols.</summary>
    public static DetectorAlgorithm BcMfMAlgorithm { get; } =
        new("bc-mf-m-algorithm", Search.Beam, Readout.Traceback, Matching, Ranking.Bias);

    /// <summary>Decisions on the zero-forcing filter's output: the linear equaliser, and the multiuser decorrelator.</summary>
    public static DetectorAlgorithm ZfSlicer { get; } = new("zf-slicer", Search.Linear, Readout.Traceback, [ZeroForced]);

    /// <summary>Decisions on the matched filter's output: the conventional receiver.</summary>
    public static DetectorAlgorithm MfSlicer { get; } = new("mf-slicer", Search.Linear, Readout.Traceback, [Matched]);

    /// <summary>Forward-backward detection, on a whole frame or on sliding windows.</summary>
    public static DetectorAlgorithm Bcjr { get; } = new("bcjr", Search.Full, Readout.Smoother, [.. AsGiven, .. Matching]);

    /// <summary>The optimum soft-output algorithm: exact posteriors at a fixed lag, forward only.</summary>
    public static DetectorAlgorithm Osa { get; } = new("osa", Search.Full, Readout.SoftRegisters, AsGiven, semiring: Semiring.LogSum);

    /// <summary>The same on the matched filter's output.</summary>
    public static DetectorAlgorithm MfOsa { get; } = new("mf-osa", Search.Full, Readout.SoftRegisters, Matching, semiring: Semiring.LogSum);

    /// <summary>The suboptimum soft-output algorithm: the add-compare-select form of the OSA.</summary>
    public static DetectorAlgorithm Ssa { get; } = new("ssa", Search.Full, Readout.SoftRegisters, AsGiven, semiring: Semiring.MaxLog);

    /// <summary>The same on the matched filter's output.</summary>
    public static DetectorAlgorithm MfSsa { get; } = new("mf-ssa", Search.Full, Readout.SoftRegisters, Matching, semiring: Semiring.MaxLog);

    /// <summary>The soft-output Viterbi algorithm.</summary>
    public static DetectorAlgorithm Sova { get; } =
        new("sova", Search.Full, Readout.SovaRegisters, [.. AsGiven, .. Matching], semiring: Semiring.MaxLog);

    /// <summary>The OSA on fewer states: the modified Bayesian conditional decision-feedback equaliser.</summary>
    public static DetectorAlgorithm Mbcdfe { get; } =
        new("mbcdfe", Search.Reduced, Readout.SoftRegisters, Whitening, semiring: Semiring.LogSum);

    /// <summary>Its older form, whose registers hold hard decisions.</summary>
    public static DetectorAlgorithm Bcdfe { get; } =
        new("bcdfe", Search.Reduced, Readout.HardRegisters, Whitening, semiring: Semiring.LogSum);

    /// <summary>Forward-backward detection on fewer states, with a survivor map.</summary>
    public static DetectorAlgorithm RsBcjr { get; } = new("rs-bcjr", Search.Reduced, Readout.Smoother, AsGiven);

    /// <summary>Forward-backward detection on the best states.</summary>
    public static DetectorAlgorithm MBcjr { get; } = new("m-bcjr", Search.Beam, Readout.Smoother, AsGiven);

    /// <summary>The same on the states within a threshold of the best.</summary>
    public static DetectorAlgorithm TBcjr { get; } = new("t-bcjr", Search.Beam, Readout.Smoother, AsGiven);

    /// <summary>The M-BCJR with states chosen by what the next samples say of each.</summary>
    public static DetectorAlgorithm FlMBcjr1A { get; } = new("fl-m-bcjr-1a", Search.Beam, Readout.Smoother, AsGiven, Ranking.NewState);

    /// <summary>The same with no backward recursion, and so with a fixed delay.</summary>
    public static DetectorAlgorithm FlMBcjr1B { get; } = new("fl-m-bcjr-1b", Search.Beam, Readout.Scores, AsGiven, Ranking.NewState);

    /// <summary>The M-BCJR with states chosen by what the next samples say of their parents and of each sender.</summary>
    public static DetectorAlgorithm FlMBcjr2A { get; } = new("fl-m-bcjr-2a", Search.Beam, Readout.Smoother, AsGiven, Ranking.OldState);

    /// <summary>The same with only a few transitions from each state, at a cost that is linear in the senders.</summary>
    public static DetectorAlgorithm FlMBcjr2B { get; } = new("fl-m-bcjr-2b", Search.Beam, Readout.Smoother, AsGiven, Ranking.EachSender);

    /// <summary>The soft linear MMSE equaliser.</summary>
    public static DetectorAlgorithm Mmse { get; } = new("mmse", Search.Linear, Readout.Scores, AsGiven);

    /// <summary>Sequence detection that judges an unknown gain from the last few samples.</summary>
    public static DetectorAlgorithm TmViterbi { get; } = new("tm-viterbi", Search.Reduced, Readout.Traceback, UnknownGain.FiniteMemory);

    /// <summary>Forward-backward detection on the same metrics, with coupled recursions.</summary>
    public static DetectorAlgorithm TmFb { get; } = new("tm-fb", Search.Reduced, Readout.Smoother, UnknownGain.FiniteMemory);

    /// <summary>The same with a causal and an anticausal recursion, and smoothing in the completion.</summary>
    public static DetectorAlgorithm TmFbDecoupled { get; } =
        new("tm-fb-decoupled", Search.Reduced, Readout.TwoWay, UnknownGain.FiniteMemory);

    /// <summary>Forward-backward detection with a noncoherent metric on pairs of branches, and a survivor for each branch.</summary>
    public static DetectorAlgorithm NoncoherentBcjr { get; } =
        new("noncoherent-bcjr", Search.Reduced, Readout.Smoother, UnknownGain.BranchPairs);

    /// <summary>Sequence detection in which each survivor tracks the channel's gain, phase or taps.</summary>
    public static DetectorAlgorithm AdaptiveViterbi { get; } =
        new("adaptive-viterbi", Search.Reduced, Readout.Traceback, UnknownGain.Adaptive);

    /// <summary>Forward-backward detection on the same metrics.</summary>
    public static DetectorAlgorithm AdaptiveFb { get; } = new("adaptive-fb", Search.Reduced, Readout.Smoother, UnknownGain.Adaptive);

    /// <summary>The same with trackers in both directions, joined by the binding term.</summary>
    public static DetectorAlgorithm AdaptiveFbBound { get; } =
        new("adaptive-fb-bound", Search.Reduced, Readout.TwoWay, UnknownGain.Adaptive);

    /// <summary>Messages on an unknown phase, as levels.</summary>
    public static DetectorAlgorithm DiscretePhase { get; } = new("discrete-phase", Search.Messages, Readout.Smoother, UnknownGain.Levels);

    /// <summary>The same as Tikhonov densities, which take one complex number each.</summary>
    public static DetectorAlgorithm Tikhonov { get; } = new("tikhonov", Search.Messages, Readout.Smoother, UnknownGain.Tikhonov);

    /// <summary>Messages on a fading gain, as an autoregression.</summary>
    public static DetectorAlgorithm KalmanSmoother { get; } = new("kalman-smoother", Search.Messages, Readout.Smoother, UnknownGain.Kalman);

    /// <summary>The Wiener estimate of a fading gain from the soft symbols nearby.</summary>
    public static DetectorAlgorithm WienerSmoother { get; } = new("wiener-smoother", Search.Messages, Readout.Smoother, UnknownGain.Wiener);

    /// <summary>The EM estimate of a phase in a sliding window.</summary>
    public static DetectorAlgorithm EmWindow { get; } = new("em-window", Search.Messages, Readout.Smoother, UnknownGain.Em);

    /// <summary>The predictive metric of PSK as factors on pairs of symbols.</summary>
    public static DetectorAlgorithm FmGraph { get; } = new("fm-graph", Search.Messages, Readout.Smoother, UnknownGain.Pairs);

    /// <summary>Exact max-log detection of blocks that each have one unknown gain, at a cost polynomial in their length.</summary>
    public static DetectorAlgorithm Polynomial { get; } = new("polynomial", Search.Messages, Readout.Smoother, UnknownGain.Block);

    /// <summary>The best sequence of such a block.</summary>
    public static DetectorAlgorithm PolynomialHard { get; } = new("polynomial-hard", Search.Messages, Readout.Traceback, UnknownGain.Block);

    /// <summary>A Costas loop and soft decisions: the conventional receiver.</summary>
    public static DetectorAlgorithm Costas { get; } = new("costas", Search.Messages, Readout.Smoother, UnknownGain.Loop);

    /// <summary>All of them.</summary>
    public static IReadOnlyList<DetectorAlgorithm> All => Table;

    /// <summary>Its name in flowgraphs.</summary>
    public string Name { get; }

    /// <summary>Whether it gives LLRs, and not decisions.</summary>
    public bool IsSoft => Readout != Readout.Traceback;

    /// <summary>The front ends that it may stand behind. Given plain samples, it takes the first that can be made of them.</summary>
    public IReadOnlyList<FrontEnd> FrontEnds { get; }

    /// <summary>Whether it is made for several samples a symbol from the pulse's matched filter.</summary>
    internal bool IsFractional => Search == Search.ReducedIfLarge;

    /// <summary>Whether it has to be told the channel. The others take the statistics of a gain, and may follow an inner code.</summary>
    public bool KnowsChannel => Unknown is null;

    /// <summary>Whether only pilots can tell it how the constellation is turned.</summary>
    internal bool NeedsPilots => Search == Search.Messages;

    /// <summary>Whether it is made for a gain that only turns, and not for one that fades.</summary>
    internal bool NeedsSteadySize => Unknown is UnknownGain.Levels or UnknownGain.Tikhonov or UnknownGain.Em or UnknownGain.Loop;

    internal UnknownGain? Unknown { get; }

    internal Search Search { get; }

    internal Readout Readout { get; }

    internal Ranking Ranking { get; }

    /// <summary>Its default, if that is not max-log; and its only one, if max-log is stated here.</summary>
    internal Semiring? OwnSemiring { get; }

    /// <summary>Finds a detector by its name.</summary>
    /// <exception cref="FormatException">There is none of that name.</exception>
    public static DetectorAlgorithm Parse(string name) =>
        Table.Find(algorithm => algorithm.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException($"The detectors are {string.Join(", ", Table)}.");

    /// <summary>Its name.</summary>
    public override string ToString() => Name;
}
