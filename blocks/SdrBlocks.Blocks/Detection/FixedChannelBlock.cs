using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>States the channel of an input that has one sample a symbol in white noise, in place of an estimate.</summary>
[Block("fixed-channel")]
public sealed record FixedChannelBlock : Block<Complex32, Complex32>
{
    /// <summary>The response to one symbol, such as [0.8, 0.3+0.4j].</summary>
    public required IReadOnlyList<Complex32> Taps { get; init; }

    /// <summary>The variance of one complex sample's noise.</summary>
    [Limits(0, 1e30)]
    public required double NoiseVariance { get; init; }

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        Complex32[] taps = [.. Taps];
        if (ComplexSpan.Energy(new ChannelEstimate(taps, (float)NoiseVariance).Taps) == 0)
        {
            throw new ParameterException("The taps are all zero.", nameof(Taps));
        }

        if (input.Get<Signal>() is { } signal && Math.Abs((input.Rate / signal.Baud) - 1) > 1e-9)
        {
            throw new ArgumentException($"It needs a rate of one sample a symbol, but gets {Numbers.Format(input.Rate / signal.Baud)}.");
        }

        return new Stamping(
            input.With(new Signal(input.Rate, FrontEnd.Whitened)).With(new KnownChannel(taps.Length)), new(taps, (float)NoiseVariance));
    }

    private sealed class Stamping(StreamFormat format, ChannelMark channel) : Stage<Complex32, Complex32>(format)
    {
        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            if (InputPosition == 0)
            {
                output.Mark(channel);
            }

            output.Write(input);
        }

        public override void OnMark(Mark mark, Output<Complex32> output)
        {
            if (mark is not ChannelMark)
            {
                output.Forward(mark);
            }
        }
    }
}
