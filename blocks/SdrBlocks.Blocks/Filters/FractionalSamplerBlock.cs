using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Samples a signal at another rate, in any ratio to the input's.</summary>
/// <remarks>Behind a matched filter it only interpolates. Otherwise it also filters, and aliases are 70 dB down.</remarks>
[Block("fractional-sampler")]
public sealed record FractionalSamplerBlock : Block<Complex32, Complex32>
{
    /// <summary>The output's rate, in symbols. Give this or sample-rate.</summary>
    [Limits(1, 1024)]
    public double? SamplesPerSymbol { get; init; }

    /// <summary>The symbol rate, if no earlier block has stated it.</summary>
    [Unit("baud")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public double? Baud { get; init; }

    /// <summary>The output's rate.</summary>
    [Unit("Hz")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public double? SampleRate { get; init; }

    /// <summary>
    /// The width that must stay flat and free of aliases; a narrower one is cheaper. By default 0.8 of the lower rate is flat, and nothing
    /// aliases.
    /// </summary>
    [Unit("Hz")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public double? Bandwidth { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        Signal? signal = input.Get<Signal>() ?? (Baud is double baud ? new(baud) : null);
        if (Baud is not null && Baud != signal?.Baud)
        {
            throw new ParameterException($"An earlier block has stated {Numbers.Format(signal!.Baud)} baud.", nameof(Baud));
        }

        if (input.ChannelRate < signal?.Baud)
        {
            throw new ArgumentException(
                $"The input's sample rate of {Numbers.Format(input.ChannelRate)} is too low for {Numbers.Format(signal.Baud)} baud.");
        }

        double rate = (SamplesPerSymbol, SampleRate) switch
        {
            (double perSymbol, null) =>
                perSymbol * signal?.Baud ?? throw new ArgumentException("The symbol rate is unknown here; give 'baud'."),
            (null, double given) => given,
            _ => throw new ArgumentException("Give either 'samples-per-symbol' or 'sample-rate'."),
        };
        double lower = Math.Min(1, rate / input.ChannelRate),
            edge = Math.Min(0.45 * lower, Bandwidth / 2 / input.ChannelRate ?? 0.4 * lower);
        ImpulseResponse response = signal is { FrontEnd: FrontEnd.PulseMatched, Pulse: { } pulse }
            ? ImpulseResponse.Interpolating(Math.Min(0.47, pulse.Bandwidth * signal.Baud / input.ChannelRate))
            : ImpulseResponse.LowPass(edge, Bandwidth is null ? lower / 2 : lower - edge);
        return FilterStage.ForEachChannel(
            input, input.Derive(rate * input.Channels).With(signal), () => new Resampler(response, input.ChannelRate / rate));
    }
}
