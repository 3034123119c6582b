using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>Filters a signal with its own pulse; or, with no settings, with its whole known channel.</summary>
/// <remarks>
/// From eight samples a symbol on, the pulse's filter also lowers the rate by a whole factor, to no less than four.
/// The channel's gives one sample for each symbol of each sender.
/// </remarks>
[Block("matched-filter")]
public sealed record MatchedFilterBlock : Block<Complex32, Complex32>
{
    private const int AmpleSamplesPerSymbol = 4;

    /// <summary>The transmitter's pulse.</summary>
    public PulseSettings? Pulse { get; init; }

    /// <summary>The symbol rate.</summary>
    [Unit("baud")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public double? Baud { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        if ((Pulse, Baud) is (null, null) && input.Get<KnownChannel>() is not null)
        {
            return FrontEndStage.Create(input, FrontEnd.Matched);
        }

        Pulse pulse = Pulse?.Create() ?? throw new ArgumentException("It needs a value for 'pulse'.");
        double baud = Baud ?? throw new ArgumentException("It needs a value for 'baud'."), samplesPerSymbol = input.ChannelRate / baud;
        if (input.Get<Signal>() is { FrontEnd: not FrontEnd.White })
        {
            throw new ArgumentException("Its input has already passed a matched filter.");
        }

        // The slack admits a rate that is nominally two samples a symbol at a roll-off of 1.
        if (samplesPerSymbol < 1.999 * pulse.Bandwidth)
        {
            throw new ArgumentException(
                $"{Numbers.Format(baud)} baud needs a sample rate of at least {Numbers.Format(2 * pulse.Bandwidth * baud)}, "
                + $"but the input's is {Numbers.Format(input.ChannelRate)}.");
        }

        float[] taps = pulse.MatchedTaps(samplesPerSymbol);
        int decimation = Math.Max(1, (int)(samplesPerSymbol / AmpleSamplesPerSymbol));
        StreamFormat format = input.Derive(input.Rate / decimation).With(new Signal(baud, FrontEnd.PulseMatched, pulse));
        return FilterStage.ForEachChannel(input, format, () => FilterStage.Fir(input, taps, decimation));
    }
}
