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
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        Pulse pulse = Pulse.Create();
        double least = 2 * pulse.Bandwidth * input.Rate;
        return SampleRate >= least
            ? new FilterStage(
                input.Derive(SampleRate).With(new Signal(input.Rate, Pulse: pulse)),
                new Resampler(ImpulseResponse.Of(pulse, 1), input.Rate / SampleRate))
            : throw new ParameterException(
                $"{Numbers.Format(input.Rate)} baud needs a sample rate of at least {Numbers.Format(least)}.", nameof(SampleRate));
    }
}
