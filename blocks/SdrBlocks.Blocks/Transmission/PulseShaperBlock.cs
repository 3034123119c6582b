using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>Sends each symbol as a pulse, at any sample rate. Symbols of unit energy give a signal of unit power.</summary>
[Block("pulse-shaper")]
public sealed record PulseShaperBlock : Block<Complex32, Complex32>
{
    /// <summary>The pulse.</summary>
    public required PulseSettings Pulse { get; init; }

    /// <summary>The output's rate.</summary>
    [Unit("Hz")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public required double SampleRate { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        Pulse pulse = Pulse.Create();
        double least = 2 * pulse.Bandwidth * input.ChannelRate;
        return SampleRate >= least
            ? FilterStage.ForEachChannel(
                input,
                input.Derive(SampleRate * input.Channels).With(new Signal(input.ChannelRate, Pulse: pulse)),
                () => new Resampler(ImpulseResponse.Of(pulse, 1), input.ChannelRate / SampleRate))
            : throw new ParameterException(
                $"{Numbers.Format(input.ChannelRate)} baud needs a sample rate of at least {Numbers.Format(least)}.", nameof(SampleRate));
    }
}
