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
    private const int MostDefaultStateBits = 8;

    private readonly DetectorAlgorithm _algorithm = options.Algorithm;

    private GainStatistics Statistics => shape.Gain ?? throw Require.Refusal(
        $"{_algorithm} is for an unknown gain, and needs its statistics: a Doppler spread or a phase noise.", nameof(options.Algorithm));

    /// <summary>Returns the engine, and the most steps by which its outputs trail the timeline.</summary>
    public (Engine Engine, int Delay) Build()
    {
        Require.That(
            shape is { FrontEnd: FrontEnd.White, Senders: 1, Period: 1 } && shape.Receivers == code.SymbolsPerStep,
            $"{_algorithm} needs one sample a symbol, from one sender.",
            nameof(options.Algorithm));
        Require.That(
            memory == 0 || (_algorithm.Unknown == UnknownGain.Adaptive && code.SymbolsPerStep == 1),
            $"{_algorithm} needs a channel of one tap; adaptive-fb takes more.",
            nameof(options.Algorithm));
        Engine engine = _algorithm.Search == Search.Reduced ? OnTrellis() : OnMessages();
        return (engine, engine.Delay + memory);
    }

    private RowEngine OnTrellis()
    {
        int depth = options.Depth ?? 3, bits = code.BitsPerStep;
        Tracker tracker = _algorithm.Unknown == UnknownGain.Adaptive
            ? new TapTracker(options.Tracker ?? TrackerKind.Kalman, shape.Gain, memory + 1, (float)(options.Rate ?? 0.1))
            : (options.Metric ?? MemoryMetric.Predictive) == MemoryMetric.Predictive
                ? new PredictiveMetric(Statistics, depth, code.HasConstantEnergy)
                : new NoncoherentMetric(Statistics, depth);

        // A differential encoder's symbols span one sample more than their number.
        int full = _algorithm.Unknown == UnknownGain.Adaptive ? Math.Max(memory, 1)
            : code.IsDifferential ? depth - 1
            : (depth + code.SymbolsPerStep - 1) / code.SymbolsPerStep;
        int stateMemory = code.Memory + (options.Memory ?? Math.Min(full, Math.Max(0, (MostDefaultStateBits / bits) - code.Memory)));
        var trellis = new Trellis(bits, Math.Max(1, stateMemory), maxLanes);
        int lag = options.Lag ?? Math.Max(40, 8 * stateMemory), window = options.Window ?? WindowedSearch.DefaultWindow(trellis, lag);
        Semiring semiring = options.Semiring ?? Semiring.MaxLog;
        TrellisSearch search = _algorithm.IsSoft
            ? new Smoother(trellis, code.Labels(trellis), semiring, window, lag)
            : new Traceback(trellis, code.Labels(trellis), window, lag);
        var model = new TrackingModel(timeline, code, tracker, memory, trellis.States);
        return new(search, ReducedStates.Create(trellis, model, stateMemory, semiring));
    }

    private MessageEngine OnMessages()
    {
        (GainStatistics gain, int points) = (Statistics, timeline.Alphabet.Points.Length);
        Require.That(
            shape.Code is null, $"{_algorithm} has no trellis on which to follow an inner code; tm-fb has.", nameof(options.Algorithm));
        Require.That(
            !gain.Fades || _algorithm.Unknown is UnknownGain.Kalman or UnknownGain.Wiener or UnknownGain.Pairs or UnknownGain.Block,
            $"{_algorithm} is for a gain that only turns. For fading, take kalman-smoother, wiener-smoother or tm-fb.",
            nameof(options.Algorithm));
        Require.That(_algorithm.Unknown != UnknownGain.Pairs || code.HasConstantEnergy, "fm-graph needs PSK.", nameof(options.Algorithm));
        Semiring semiring = (options.Semiring ?? _algorithm.OwnSemiring ?? Semiring.LogSum).OfCompletion();
        IGainMessages Create(int length) => _algorithm.Unknown switch
        {
            UnknownGain.Tikhonov => new TikhonovMessages(length, gain.PhaseStep),
            UnknownGain.Levels =>
                new DiscretePhaseMessages(length, points, LaneMemory.RoundUp(options.Levels ?? 8 * points, 16), gain.PhaseStep),
            UnknownGain.Pairs => new PairGraph(length, gain, points, options.Depth ?? 10, options.Stages ?? 2, semiring),
            UnknownGain.Block => new BlockCandidates(length, points, gain.Fades, _algorithm.IsSoft, options.Samples),
            UnknownGain.Em => new EmWindow(length, options.Depth ?? 30, options.Stages ?? 2),
            UnknownGain.Kalman => new KalmanSmoother(length, gain, options.Depth ?? 2),
            UnknownGain.Wiener => new WienerSmoother(gain, options.Depth ?? 12),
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
