using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>Adds signals of one rate, until the shortest ends.</summary>
[Block("add")]
public sealed record AddBlock : JoinBlock<Complex32, Complex32>
{
    /// <inheritdoc/>
    public override JoinStage<Complex32, Complex32> Bind(IReadOnlyList<StreamFormat> inputs) =>
        new Adding(inputs[0].With<KnownChannel>(null));

    private sealed class Adding(StreamFormat format) : JoinStage<Complex32, Complex32>(format)
    {
        public override void Process(ReadOnlySpan<ReadOnlyMemory<Complex32>> inputs, Output<Complex32> output)
        {
            Span<Complex32> sum = output.GetSpan(inputs[0].Length)[..inputs[0].Length];
            inputs[0].Span.CopyTo(sum);
            foreach (ReadOnlyMemory<Complex32> input in inputs[1..])
            {
                ComplexSpan.AddScaled(input.Span, Complex32.One, sum);
            }

            output.Advance(sum.Length);
        }
    }
}
