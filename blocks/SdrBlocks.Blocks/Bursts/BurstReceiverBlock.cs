using System.Runtime.CompilerServices;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Decodes the bursts of any finder: estimate, detect, decode, check, and after a failure iterate.</summary>
/// <remarks>
/// Bursts are decoded on all cores, and leave in their order. Behind waveform-finder, that block's hints choose the detector.
/// </remarks>
[Block("burst-receiver")]
public sealed record BurstReceiverBlock : ParallelBlock<Burst, Frame>
{
    private static readonly BurstReceiverOptions Defaults = new();

    /// <summary>The detector: a name, by default bcjr, or the settings of the block of that name.</summary>
    public DetectorOptions Detector { get; init; } = Defaults.Detector;

    /// <summary>The detector's lag, if its settings have none.</summary>
    [Unit("symbols")]
    [Limits(0, DetectorOptions.MaxLag)]
    public int? Lag { get; init; }

    /// <summary>The most delays that the detector covers. Weaker ones outside them are cancelled.</summary>
    [Limits(1, 64)]
    public int Taps { get; init; } = Defaults.Taps;

    /// <summary>Above 0, the detector covers the fewest delays that leave outside less than this share of the noise.</summary>
    [Limits(0, 1)]
    public double Residue { get; init; }

    /// <summary>The likeliest codewords that are checked after a pass that failed. Each gives noise one more chance.</summary>
    [Limits(0, 65536)]
    public int List { get; init; }

    /// <summary>Above 0, a burst that fails is tried again behind a widely linear whitener of this order, against an interferer.</summary>
    [Limits(0, WidelyLinearWhitener.MaxOrder)]
    public int Whitening { get; init; }

    /// <summary>The decoder's settings. The finder's format names its code.</summary>
    public DecoderOptions Decoder { get; init; } = Defaults.Decoder;

    /// <summary>The most passes of detector and decoder for one burst.</summary>
    [Limits(1, 100)]
    public int Iterations { get; init; } = Defaults.Iterations;

    /// <summary>Scales the decoder's extrinsics on their way back to the detector.</summary>
    [Limits(0, 1)]
    public double Weight { get; init; } = Math.Round(Defaults.Weight, 6);

    /// <summary>Scales the detector's extrinsics on their way to the decoder.</summary>
    [Limits(0.01, 1)]
    public double DetectorWeight { get; init; } = Defaults.DetectorWeight;

    /// <summary>Whether to give up after a pass that changed no decision. A frame that passes its check always stops.</summary>
    public bool StopWhenSettled { get; init; } = Defaults.StopWhenSettled;

    /// <summary>Whether each pass estimates the channel from the last one's soft bits too.</summary>
    public bool Reestimate { get; init; } = Defaults.Reestimate;

    /// <inheritdoc/>
    public override ParallelStage<Burst, Frame> Bind(StreamFormat input)
    {
        IBurstFormat format = input.Get<IBurstFormat>()
            ?? throw new ArgumentException("Its input does not state the format of its bursts.");
        if (format is not BurstFormat && (List > 0 || Whitening > 0 || Residue > 0))
        {
            throw new ArgumentException("'list', 'whitening' and 'residue' serve only the bursts of burst-finder and gsm-finder.");
        }

        var options = new BurstReceiverOptions
        {
            Detector = Detector with { Lag = Detector.Lag ?? Lag },
            Taps = Taps,
            Residue = (float)Residue,
            List = List,
            Whitening = Whitening,
            Decoder = Decoder,
            Iterations = Iterations,
            Weight = (float)Weight,
            DetectorWeight = (float)DetectorWeight,
            StopWhenSettled = StopWhenSettled,
            Reestimate = Reestimate,
        };
        return new Receiving(input.Derive(0).With(new ReceiverProbe()), () => new(format, options), format);
    }

    private sealed class Receiving : ParallelStage<Burst, Frame>
    {
        private readonly Func<BurstReceiver> _create;
        private readonly ConditionalWeakTable<object, Lazy<BurstResult[]>>? _shared;
        private readonly Counter? _confirmed;
        private readonly Counter _passes;
        private readonly Counter _checks;
        private readonly Counter _passed;

        /// <summary>Made while binding, so that a trellis that is too large is refused before the graph runs.</summary>
        private BurstReceiver? _first;

        public Receiving(StreamFormat format, Func<BurstReceiver> create, IBurstFormat bursts)
            : base(format)
        {
            (_create, _first, _shared) = (create, create(), bursts is BurstFormat { IsMultiuser: true } ? [] : null);
            _confirmed = bursts is not BurstFormat ? AddCounter("confirmed") : null;
            (_passes, _checks, _passed) = (AddCounter("attempts"), AddCounter("checks"), AddCounter("passed"));
        }

        public override Func<Burst, Frame> CreateWorker()
        {
            BurstReceiver receiver = Interlocked.Exchange(ref _first, null) ?? _create();
            ReceiverProbe probe = Format.Get<ReceiverProbe>()!;
            return burst =>
            {
                BurstResult result = (_shared?.GetValue(burst.Transmission, _ => new(() => Decode(burst))).Value
                    ?? Decode(burst))[burst.Frame];
                _passes.Add(result.Passes);
                _passed.Add(result.Ok ? 1 : 0);
                _confirmed?.Add(result.IsConfirmed ? 1 : 0);
                _checks.Add(result.Checks);
                return new(burst.Time + (result.Seconds?.Delay ?? 0), result.Payload)
                {
                    Ok = result.Ok,
                    Guessed = result.Guessed,
                    SnrDb = result.SnrDb,
                    Duration = result.IsConfirmed ? result.Seconds?.Duration ?? burst.Duration : 0,
                    Fields = burst.Fields,
                };
            };

            BurstResult[] Decode(Burst burst)
            {
                BurstResult[] results = receiver.DecodeAll(burst.Signal);
                if (results[0].IsConfirmed && probe.TakeRequest(results[0].Ok))
                {
                    probe.Show(results[0].Ok, new(burst.Time, receiver.View()));
                }

                return results;
            }
        }
    }
}
