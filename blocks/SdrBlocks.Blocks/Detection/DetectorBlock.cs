using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Blocks;

/// <summary>Detects symbols that came through a known channel or an unknown gain, and gives an LLR for each data bit.</summary>
/// <remarks>
/// A training enters as known symbols, and is left out of the output.
/// Where no front end comes before it, it adds the one that its algorithm needs.
/// </remarks>
[Block("detector")]
public sealed record DetectorBlock : Block<Complex32, float>
{
    /// <summary>Which detector. It adds the front end that it needs.</summary>
    public DetectorAlgorithm Algorithm { get; init; } = DetectorAlgorithm.Bcjr;

    /// <summary>bpsk, qpsk, 8psk, 16qam, 64qam, or the points in the order of their labels; by default the training's.</summary>
    public Constellation? Constellation { get; init; }

    /// <summary>The front end, if not the algorithm's usual one.</summary>
    public FrontEnd? FrontEnd { get; init; }

    /// <summary>
    /// The later samples seen before a symbol's output: exactly so many for the fixed-lag detectors and mmse, and else at least so many.
    /// For fl-m-bcjr it is the look-ahead.
    /// </summary>
    [Unit("symbols")]
    [Limits(0, DetectorOptions.MaxLag)]
    public int? Lag { get; init; }

    /// <summary>
    /// The symbols that a traceback or a backward recursion reads out at once. A frame no longer than this is read out whole.
    /// </summary>
    [Unit("symbols")]
    [Limits(1, DetectorOptions.MaxWindow)]
    public int? Window { get; init; }

    /// <summary>How paths are combined; by default log-sum for the forms of osa and bcdfe, and max-log otherwise.</summary>
    public Semiring? Semiring { get; init; }

    /// <summary>The arithmetic of mlse and max-log bcjr; by default fixed point from 20,000 symbols a second on.</summary>
    public Precision Precision { get; init; }

    /// <summary>How ssa makes one output from all states; by default max.</summary>
    public FixedLagOutput? Output { get; init; }

    /// <summary>The symbols in a reduced state, or in a shortened channel's; by default as many as make 16 states.</summary>
    [Unit("symbols")]
    public int? Memory { get; init; }

    /// <summary>The most paths of a beam; by default 16, and 256 with a threshold.</summary>
    [Limits(1, DetectorOptions.MaxSurvivors)]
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
    [Unit("symbols")]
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

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    private DetectorOptions Options => new()
    {
        Algorithm = Algorithm,
        FrontEnd = FrontEnd,
        Lag = Lag,
        Window = Window,
        Semiring = Semiring,
        Precision = Precision,
        Output = Output,
        Memory = Memory,
        Survivors = Survivors,
        Threshold = Threshold,
        Merge = Merge,
        SurvivorMap = SurvivorMap,
        Lookahead = Lookahead,
        Transitions = Transitions,
        Tentative = Tentative,
        Interference = Interference,
        Bias = Bias,
        Stages = Stages,
        Target = Target,
        Reach = Reach,
        LoneLlr = LoneLlr,
        Depth = Depth,
        Completion = Completion,
        Metric = Metric,
        Tracker = Tracker,
        Rate = Rate,
        Levels = Levels,
        Samples = Samples,
    };

    /// <inheritdoc/>
    public override Stage<Complex32, float> Bind(StreamFormat input)
    {
        (KnownChannel channel, Periodic? periods) = (KnownChannel.Of(input), input.Get<Periodic>());
        Constellation constellation = Constellation ?? periods?.Constellation ?? throw new ArgumentException("Give its 'constellation'.");
        if (periods?.Constellation is { } trained && !trained.Points.SequenceEqual(constellation.Points))
        {
            throw new ParameterException($"The training is in {trained}, and the data must be too.", nameof(Constellation));
        }

        if (Algorithm.NeedsSteadySize && channel is { Fixed: null, Shape.Gain.Fades: true })
        {
            throw new ParameterException(
                $"{Algorithm} is for a gain that only turns. If it does, tell the gain-estimator 'gain: {{ fades: false }}'.",
                nameof(Algorithm));
        }

        var detector = new Detector(
            constellation, channel.Example, Options with { Precision = Precision.At(input.Rate / channel.Shape.Receivers) });
        if (channel is { Taps: 1, Shape: { Gain: not null, Code: null } } && periods is not { Training.IsEmpty: false })
        {
            throw new ArgumentException(
                "Nothing tells how an unknown gain has turned the constellation. It needs 'pilots', a training, or 'differential'.");
        }

        int steps = periods?.Length / detector.SamplesPerStep ?? StepBuffer.MostSteps;
        int dataBits = (steps * detector.BitsPerStep) - (periods?.Training.Length ?? 0);
        StreamFormat format = input.Derive(input.Rate * dataBits / steps / detector.SamplesPerStep);
        var viewer = new DetectorViewer(detector, constellation, channel.Shape, Algorithm.IsSoft);
        format = format.With(periods is null ? null : new Periodic(dataBits));
        return new DetectorStage(format, detector, channel, steps, periods?.Training.ToArray() ?? [], viewer);
    }

    /// <summary>
    /// Behind a pulse's matched filter a channel has no end, so all but the fractional detectors get it shortened to its stated taps.
    /// </summary>
    protected override Port<Complex32> Prepare(Port<Complex32> input)
    {
        ChannelShape shape = KnownChannel.Of(input.Format).Shape;
        if (shape.FrontEnd == Core.Detectors.FrontEnd.PulseMatched && !Algorithm.KnowsChannel)
        {
            return input.Then(new WhiteningFilterBlock { OnlyShortens = true });
        }

        return shape.FrontEnd != Core.Detectors.FrontEnd.PulseMatched || Algorithm.IsFractional
            ? input
            : Options.FrontEndFor(shape) switch
            {
                Core.Detectors.FrontEnd.Whitened => input.Then(new WhiteningFilterBlock()),
                Core.Detectors.FrontEnd.Matched or Core.Detectors.FrontEnd.ZeroForced =>
                    input.Then(new WhiteningFilterBlock { OnlyShortens = true }),
                _ => input,
            };
    }
}
