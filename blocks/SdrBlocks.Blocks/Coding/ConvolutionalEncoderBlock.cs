using SdrBlocks.Core.Codes;

namespace SdrBlocks.Blocks;

/// <summary>Encodes bits with a convolutional code.</summary>
[Block("convolutional-encoder")]
public sealed record ConvolutionalEncoderBlock : ConvolutionalBlock<byte>
{
    /// <inheritdoc/>
    public override Stage<byte, byte> Bind(StreamFormat input)
    {
        ConvolutionalCode code = CreateCode();
        var encoder = new ConvolutionalEncoder(code);
        if (TerminationOn(input) is not Termination termination)
        {
            return new Endless(Scale(input, 1 / code.Rate), encoder, code.Inputs);
        }

        // Encoding one frame now refuses a length at which a recursive code cannot bite its tail.
        int bits = Bits ?? input.Get<Periodic>()!.Length;
        return new PeriodMap<byte, byte>(
            input, bits, code.Encode(new byte[bits], termination).Length, (data, coded) => encoder.Encode(data, coded, termination));
    }

    private sealed class Endless(StreamFormat format, ConvolutionalEncoder encoder, int inputs) : Stage<byte, byte>(format)
    {
        public override double Delay => inputs;

        public override void Process(ReadOnlySpan<byte> input, Output<byte> output) =>
            output.Advance(encoder.Process(input, output.GetSpan(encoder.MaxOutput(input.Length))));

        public override void Flush(Output<byte> output) => encoder.Reset();
    }
}
