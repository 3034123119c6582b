using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Detectors;

namespace SdrBlocks.Blocks;

/// <summary>Decodes the bursts of any finder: estimate, detect, decode, check, and after a failure iterate.</summary>
/// <remarks>Bursts are decoded on all cores, and leave in their order.</remarks>
[Block("burst-receiver")]
public sealed record BurstReceiverBlock : ParallelBlock<Burst, Frame>
{
    private static readonly BurstReceiverOptions Defaults = new();

    /// <summary>The algorithm.</summary>
    public DetectorAlgorithm Detector { get; init; } = Defaults.Detector.Algorithm;

    /// <summary>The detector's lag; the default suits the taps.</summary>
    [Unit("symbols")]
    [Limits(0, DetectorOptions.MaxLag)]
    public int? Lag { get; init; }

    /// <summary>The taps that the trellis covers. Weaker ones outside them are cancelled.</summary>
    [Limits(1, 64)]
    public int Taps { get; init; } = Defaults.Taps;

    /// <summary>The most passes of detector and decoder for one burst.</summary>
    [Limits(1, 100)]
    public int Iterations { get; init; } = Defaults.Iterations;

    /// <summary>Scales the decoder's extrinsics on their way back to the detector.</summary>
    [Limits(0, 1)]
    public double Weight { get; init; } = Defaults.Weight;

    /// <inheritdoc/>
    public override ParallelStage<Burst, Frame> Bind(StreamFormat input)
    {
        BurstFormat format = input.Get<BurstFormat>() ?? throw new ArgumentException("Its input does not state the format of its bursts.");
        var options = new BurstReceiverOptions
        {
            Detector = new() { Algorithm = Detector, Lag = Lag },
            Taps = Taps,
            Iterations = Iterations,
            Weight = (float)Weight,
        };
        return new Receiving(input.Derive(0), () => new(format, options));
    }

    private sealed class Receiving : ParallelStage<Burst, Frame>
    {
        private readonly Func<BurstReceiver> _create;
        private readonly Counter _passes;
        private readonly Counter _passed;

        /// <summary>Made while binding, so that a trellis that is too large is refused before the graph runs.</summary>
        private BurstReceiver? _first;

        public Receiving(StreamFormat format, Func<BurstReceiver> create)
            : base(format) => (_create, _first, _passes, _passed) = (create, create(), AddCounter("attempts"), AddCounter("passed"));

        public override Func<Burst, Frame> CreateWorker()
        {
            BurstReceiver receiver = Interlocked.Exchange(ref _first, null) ?? _create();
            return burst =>
            {
                BurstResult result = receiver.Decode(burst.Signal);
                _passes.Add(result.Passes);
                _passed.Add(result.Ok ? 1 : 0);
                return new(burst.Time, result.Payload) { Ok = result.Ok, SnrDb = result.SnrDb, Fields = burst.Fields };
            };
        }
    }
}
