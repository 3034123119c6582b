using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>Filters a signal with its own pulse.</summary>
/// <remarks>From eight samples a symbol on, it also lowers the rate by a whole factor, to no less than four.</remarks>
[Block("matched-filter")]
public sealed record MatchedFilterBlock : Block<Complex32, Complex32>
{
    private const int AmpleSamplesPerSymbol = 4;

    /// <summary>The transmitter's pulse.</summary>
    public required PulseSettings Pulse { get; init; }

    /// <summary>The symbol rate.</summary>
    [Unit("baud")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public required double Baud { get; init; }

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        Pulse pulse = Pulse.Create();
        double samplesPerSymbol = input.Rate / Baud;
        if (input.Get<Signal>() is { FrontEnd: not FrontEnd.Raw })
        {
            throw new ArgumentException("Its input has already passed a matched filter.");
        }

        // The slack admits a rate that is nominally two samples a symbol at a roll-off of 1.
        if (samplesPerSymbol < 1.999 * pulse.Bandwidth)
        {
            throw new ArgumentException(
                $"{Numbers.Format(Baud)} baud needs a sample rate of at least {Numbers.Format(2 * pulse.Bandwidth * Baud)}, "
                + $"but the input's is {Numbers.Format(input.Rate)}.");
        }

        float[] taps = pulse.MatchedTaps(samplesPerSymbol);
        int decimation = Math.Max(1, (int)(samplesPerSymbol / AmpleSamplesPerSymbol));
        return new FilterStage(
            input.Derive(input.Rate / decimation).With(new Signal(Baud, FrontEnd.Matched, pulse)), new FirFilter(taps, decimation));
    }
}
