using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Low-pass filters a signal and keeps every n-th sample.</summary>
[Block("decimator")]
public sealed record DecimatorBlock : Block<Complex32, Complex32>
{
    /// <summary>Input samples for each output.</summary>
    [Limits(1, 1000)]
    public required int Factor { get; init; }

    /// <summary>The width that stays flat and free of aliases; by default 0.8 of the output's rate.</summary>
    [Unit("Hz")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public double? Bandwidth { get; init; }

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        double rate = input.Rate / Factor, edge = (Bandwidth ?? (0.8 * rate)) / 2;
        if (edge >= rate / 2)
        {
            throw new ParameterException(
                $"The bandwidth must be less than the output's sample rate of {Numbers.Format(rate)}.", nameof(Bandwidth));
        }

        float[] taps = ImpulseResponse.LowPass(edge / input.Rate, (rate - edge) / input.Rate).Taps();
        return new FilterStage(input.Derive(rate).With(input.Get<Signal>()), FilterStage.Fir(input, taps, Factor));
    }
}
