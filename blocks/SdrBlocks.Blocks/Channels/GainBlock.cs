using System.Numerics.Tensors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>Scales a signal.</summary>
[Block("gain")]
public sealed record GainBlock : Block<Complex32, Complex32>
{
    /// <summary>The change of level.</summary>
    [Unit("dB")]
    [Limits(-200, 200)]
    public required double Gain { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        float factor = (float)Math.Pow(10, Gain / 20);
        return new SampleMap(
            input.With<KnownChannel>(null),
            (from, to) => TensorPrimitives.Multiply(ComplexSpan.Floats(from), factor, ComplexSpan.Floats(to)));
    }
}
