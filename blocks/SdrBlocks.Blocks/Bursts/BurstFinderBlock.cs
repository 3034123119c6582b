using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Synchronization;

namespace SdrBlocks.Blocks;

/// <summary>The user that sent a frame, counted from 1.</summary>
public sealed record UserFields(int User) : FrameFields
{
    /// <inheritdoc/>
    public override IEnumerable<(string Name, object? Value)> List() => [("user", User)];
}

/// <summary>Finds bursts by their training, on any number of antennas: their timing, their carrier, and each spread user's delay.</summary>
/// <remarks>It takes two samples a symbol, or a chip, from a matched filter. The burst-receiver estimates the channel.</remarks>
[Block("burst-finder")]
public sealed record BurstFinderBlock : Block<Complex32, Burst>
{
    /// <summary>The burst.</summary>
    public required BurstSettings Burst { get; init; }

    /// <summary>A sender's paths arrive within one symbol, or chip, less than this of each other.</summary>
    [Limits(1, 32)]
    public int Taps { get; init; } = 1;

    /// <summary>How far from the centre the carrier may lie; by default a fiftieth of the symbol rate.</summary>
    [Unit("Hz")]
    [Limits(0, StreamFormat.MaxRate)]
    public double? MaxOffset { get; init; }

    /// <summary>
    /// Says that the channel is one gain, which fades or turns within a burst, and what is known of it; {} for nothing.
    /// A burst with differential, inner or pilots implies that.
    /// </summary>
    public GainSettings? Gain { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Burst> Bind(StreamFormat input)
    {
        if (input.Get<Signal>() is not { FrontEnd: FrontEnd.PulseMatched, Pulse: { } pulse } signal
            || Math.Abs((input.ChannelRate / signal.Baud) - 2) > 1e-9)
        {
            throw new ArgumentException("It needs a matched-filter before it, and a fractional-sampler that gives 2 samples a symbol.");
        }

        IBurstPlan plan = Burst.Create(isFlat: Gain is not null);
        double symbolRate = signal.Baud / plan.Outline.Chips, maxOffset = MaxOffset / symbolRate ?? 0.02;
        if (maxOffset > 0.125)
        {
            throw new ParameterException(
                $"The offset can be at most an eighth of the symbol rate, {Numbers.Format(symbolRate / 8)} Hz.", nameof(MaxOffset));
        }

        double duration = plan.Outline.Symbols / symbolRate;
        if (plan is not FlatBurstPlan flat)
        {
            var finder = new BurstFinder(plan.Outline, pulse, input.Channels, Taps, maxOffset);
            return new Finding(input, finder.Format, finder, duration);
        }

        return Taps == 1 && input.Channels == 1
            ? new Finding(input, new FlatBurstFormat(flat, (Gain ?? new()).Create(signal.Baud)), new(flat, pulse, maxOffset), duration)
            : throw new ArgumentException("A gain that fades or turns is received with one tap, on one antenna.");
    }

    private sealed class Finding(StreamFormat input, IBurstFormat format, BurstFinder finder, double duration)
        : FinderStage<FoundBurst>(input, format)
    {
        protected override IFinder<FoundBurst> Finder => finder;

        protected override void Write(FoundBurst found, Output<Burst> output)
        {
            var burst = new Burst(InputClock.TimeAt(Math.Max(0, found.Position)), found.Signal) { Duration = duration };
            output.Write(finder.Format.IsMultiuser
                ? [.. found.Senders.Index().OrderBy(sender => sender.Item).Select(
                    sender => burst with { Frame = sender.Index, Fields = new UserFields(sender.Item + 1) })]
                : [burst]);
        }
    }
}
