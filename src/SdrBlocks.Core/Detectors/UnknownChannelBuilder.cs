using SdrBlocks.Core.Beams;
using SdrBlocks.Core.Gains;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Detectors;

/// <summary>What <see cref="EngineBuilder"/> is to a known channel.</summary>
/// <param name="options">The algorithm and its settings, checked.</param>
/// <param name="timeline">The signal.</param>
/// <param name="shape">The statistics of the gain.</param>
/// <param name="code">The inner encoder.</param>
/// <param name="memory">The channel's.</param>
/// <param name="maxLanes">The widest vector to use.</param>
internal sealed class UnknownChannelBuilder(
    DetectorOptions options, Timeline timeline, ChannelShape shape, InnerCode code, int memory, int maxLanes)
{
    /// <summary>The most bits of a state by default; fewer where the completion joins every pair of them.</summary>
    private const int DefaultStateBits = 8, DefaultBridgedBits = 4;

    /// <summary>The design of its weights grows as the fourth power of that.</summary>
    private const int MostBridgedSamples = 200;

    private readonly DetectorAlgorithm _algorithm = options.Algorithm;

    private bool IsTwoWay => _algorithm.Readout == Readout.TwoWay;

    private int Depth => options.Depth ?? 3;

    private Semiring TrellisSemiring => options.Semiring ?? Semiring.MaxLog;

    /// <summary>Returns the engine, and the most steps by which its outputs trail the timeline.</summary>
    public (Engine Engine, int Delay) Build()
    {
        bool tracksTaps = _algorithm.Unknown == UnknownGain.Adaptive && !IsTwoWay;
        Require.That(
            shape is { FrontEnd: FrontEnd.White, Senders: 1, Receivers: 1, Period: 1 },
            $"{_algorithm} needs one sample a symbol, from one sender.",
            nameof(options.Algorithm));
        Require.That(
            memory == 0 || (tracksTaps && code is { MostSymbols: 1, Sections: 1 }),
            $"{_algorithm} needs a channel of one tap; adaptive-fb takes more, if each step sends one symbol.",
            nameof(options.Algorithm));
        Require.That(
            tracksTaps || shape.Gain is not null,
            $"{_algorithm} is for an unknown gain, and needs its statistics: a Doppler spread or a phase noise.",
            nameof(options.Algorithm));
        Engine engine = _algorithm.Search == Search.Reduced ? OnTrellis() : OnMessages(shape.Gain!);
        return (engine, engine.Delay + memory);
    }

    private Engine OnTrellis()
    {
        // A differential encoder's symbols span one sample more than their number.
        int full = _algorithm.Unknown == UnknownGain.Adaptive ? Math.Max(memory, 1)
            : code.IsDifferential ? Depth - 1
            : _algorithm.Unknown == UnknownGain.BranchPairs ? Depth
            : ((Depth * code.Sections) + code.SymbolsPerStep - 1) / code.SymbolsPerStep;
        bool isBridged = IsTwoWay || options.Completion > 0;
        int most = ((isBridged ? DefaultBridgedBits : DefaultStateBits) / code.SectionBits) - code.Memory;
        int held = code.Memory + (options.Memory ?? Math.Min(full, Math.Max(IsTwoWay ? 1 : 0, most)));

        // Metrics on pairs of branches are those of a trellis whose states are the branches (Colavolpe and others 2001, appendix).
        bool onPairs = _algorithm.Unknown == UnknownGain.BranchPairs;
        Survivors forward = Recursion(code, onPairs ? held + 1 : held);
        Trellis trellis = forward.Trellis;
        int lag = options.Lag ?? Math.Max(40, 8 * held), window = options.Window ?? WindowedSearch.DefaultWindow(trellis, lag);
        return isBridged ? Bridged(forward, held, window, lag) : new RowEngine(
            _algorithm.IsSoft
                ? new Smoother(trellis, code.Labels(trellis), TrellisSemiring, window, lag, onPairs)
                : new Traceback(trellis, code.Labels(trellis), window, lag),
            forward.States);
    }

    private BridgedSearch Bridged(Survivors forward, int held, int window, int lag)
    {
        // Backwards, a differential encoder's symbol shows only in the sample before its own.
        int reach = options.Completion ?? 0, heldBackward = code.IsDifferential ? held + 1 : held;
        long wayBits = code.SectionBits * (held + (2L * reach) + 1 + (IsTwoWay ? heldBackward - code.Memory : 0));
        Require.That(
            wayBits <= Trellis.MaxBranchBits,
            $"The completion would join 2^{wayBits} paths in each step; the limit is 2^{Trellis.MaxBranchBits}.",
            nameof(options.Memory));
        Survivors? backward = IsTwoWay ? Recursion(code.Reversed(), heldBackward) : null;
        (int samples, int paths) = (((2 * reach) + 1) * code.MostSymbols, backward?.Count ?? 1);
        Require.That(
            samples <= MostBridgedSamples,
            $"The completion would span {samples} symbols, pilots and training included; the limit is {MostBridgedSamples}.",
            nameof(options.Completion));
        Bridge bridge = CreateTracker() switch
        {
            TapTracker tracker => new AdaptiveBridge(tracker, samples, paths),
            NoncoherentMetric metric => new NoncoherentBridge(metric, samples, paths),
            Tracker metric => new PredictiveBridge((FiniteMemory)metric, samples, paths),
        };
        return new(timeline, code, (forward, backward), bridge, TrellisSemiring, (window, lag, reach));
    }

    private Survivors Recursion(InnerCode followed, int held)
    {
        var trellis = new Trellis(code.SectionBits, Math.Max(1, held), maxLanes);
        var model = TrackingModel.Create(timeline, followed, CreateTracker(), memory, held > 0 ? trellis.States : 1, trellis.WidestLanes);
        return new(trellis, model, ReducedStates.Create(trellis, model, held, TrellisSemiring));
    }

    private Tracker CreateTracker() => (_algorithm.Unknown, options.Metric) switch
    {
        (UnknownGain.Adaptive, _) => new TapTracker(options.Tracker ?? TrackerKind.Kalman, memory + 1, (float)(options.Rate ?? 0.1)),
        (UnknownGain.BranchPairs, _) => new SectionMetric(Depth + 1),
        (_, MemoryMetric.Noncoherent) => new NoncoherentMetric(Depth, code.HasConstantEnergy),
        (_, MemoryMetric.Glrt) => new NoncoherentMetric(Depth, code.HasConstantEnergy, maximises: true),
        _ => new PredictiveMetric(Depth, code.HasConstantEnergy),
    };

    private MessageEngine OnMessages(GainStatistics gain)
    {
        int points = timeline.Alphabet.Points.Length;
        Require.That(
            shape.Code is null, $"{_algorithm} has no trellis on which to follow an inner code; tm-fb has.", nameof(options.Algorithm));
        Require.That(
            !(gain.Fades && _algorithm.NeedsSteadySize),
            $"{_algorithm} is for a gain that only turns. For fading, take kalman-smoother, wiener-smoother or tm-fb.",
            nameof(options.Algorithm));
        Require.That(_algorithm.Unknown != UnknownGain.Pairs || code.HasConstantEnergy, "fm-graph needs PSK.", nameof(options.Algorithm));
        Semiring semiring = (options.Semiring ?? _algorithm.OwnSemiring ?? Semiring.LogSum).OfCompletion();
        IGainMessages Create(int length) => _algorithm.Unknown switch
        {
            UnknownGain.Tikhonov => new TikhonovMessages(length),
            UnknownGain.Levels => new DiscretePhaseMessages(length, points, LaneMemory.RoundUp(options.Levels ?? 8 * points, 16)),
            UnknownGain.Pairs => PairGraph.Create(length, points, options.Depth ?? 10, options.Stages ?? 2, semiring, maxLanes),
            UnknownGain.Block => new BlockCandidates(length, points, gain.Fades, _algorithm.IsSoft, options.Samples),
            UnknownGain.Em => new EmWindow(length, options.Depth ?? 30, options.Stages ?? 2),
            UnknownGain.Kalman => new KalmanSmoother(length, options.Depth ?? 2),
            UnknownGain.Wiener => new WienerSmoother(options.Depth ?? 12),
            _ => new CostasLoop((float)(options.Rate ?? 0.05)),
        };
        (int window, int lag) = _algorithm.Unknown == UnknownGain.Block ? (16, 0) : (2048, 128);
        (window, lag) = (options.Window ?? window, options.Lag ?? lag);
        if (_algorithm.Unknown == UnknownGain.Block)
        {
            // The candidates of a fading block grow as the square of its length, and soft outputs add a third power.
            int most = gain.Fades && options.Samples is null ? Math.Max(4, 256 / points) : 4096;
            Require.That(window + (2 * lag) <= most, $"Here {_algorithm} takes blocks of at most {most} symbols.", nameof(options.Window));
        }

        return new(timeline, Create, window, lag, Grids.Create(semiring, maxLanes), _algorithm.IsSoft);
    }
}
