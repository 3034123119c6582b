using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Removes the DC offset that zero-IF radios leave at the centre of the band.</summary>
[Block("dc-blocker")]
public sealed record DcBlockerBlock : Block<Complex32, Complex32>
{
    /// <summary>What the offset is averaged over, up to 2^22 samples. It should hold a few thousand symbols.</summary>
    [Unit("s")]
    [Limits(1e-6, 1000)]
    public double Time { get; init; } = 0.1;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input) =>
        new FilterStage(input, new DcBlocker((int)Math.Clamp(Time * input.Rate, 256, 1 << 22)));
}
