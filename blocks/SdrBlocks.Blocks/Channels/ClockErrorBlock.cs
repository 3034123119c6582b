using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Samples a signal with a clock that is off, while the stated rate stays the same.</summary>
[Block("clock-error")]
public sealed record ClockErrorBlock : Block<Complex32, Complex32>
{
    /// <summary>By how much the sampling clock is fast, so that a symbol takes more samples.</summary>
    [Unit("ppm")]
    [Limits(-1e5, 1e5)]
    public required double Ppm { get; init; }

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input) =>
        new Drifting(input.Derive(input.Rate).With(input.Get<Signal>()), new(ImpulseResponse.Interpolating(0.42), 1 / (1 + (Ppm * 1e-6))));

    private sealed class Drifting(StreamFormat format, Resampler resampler) : FilterStage(format, resampler)
    {
        public override bool KeepsOwnTime => true;

        // Without a tie between input and output, a mark has no item to be pinned to.
        public override void OnMark(Mark mark, Output<Complex32> output)
        {
        }
    }
}
