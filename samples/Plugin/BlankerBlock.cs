using MathNet.Numerics;
using SdrBlocks.Runtime;

namespace Plugin;

/// <summary>Silences the samples that impulse noise has hit.</summary>
[Block("blanker")]
public sealed record BlankerBlock : Block<Complex32, Complex32>
{
    /// <summary>The largest magnitude that passes.</summary>
    public required float Level { get; init; }

    public override Stage<Complex32, Complex32> Bind(StreamFormat input) => new Blanking(input, Level);

    private sealed class Blanking(StreamFormat format, float level) : Stage<Complex32, Complex32>(format)
    {
        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            foreach (Complex32 sample in input)
            {
                output.Write(sample.MagnitudeSquared > level * level ? Complex32.Zero : sample);
            }
        }
    }
}
