using MathNet.Numerics;
using SdrBlocks.Runtime;

/// <summary>Swaps I and Q.</summary>
internal sealed record SwapBlock : Block<Complex32, Complex32>
{
    public override Stage<Complex32, Complex32> Bind(StreamFormat input) => new Swapping(input);

    private sealed class Swapping(StreamFormat format) : Stage<Complex32, Complex32>(format)
    {
        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            Span<Complex32> swapped = output.GetSpan(input.Length);
            for (int i = 0; i < input.Length; i++)
            {
                swapped[i] = new(input[i].Imaginary, input[i].Real);
            }

            output.Advance(input.Length);
        }
    }
}
