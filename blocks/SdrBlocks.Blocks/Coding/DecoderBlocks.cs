using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Blocks;

/// <summary>What the decoders of a convolutional code share.</summary>
public abstract record ConvolutionalDecoderBlock : ConvolutionalBlock<float>
{
    private protected ConvolutionalDecoderBlock()
    {
    }

    /// <summary>For an endless code: the least look-ahead; by default enough for the code's length and rate.</summary>
    [Unit("steps")]
    [Limits(0, DetectorOptions.MaxLag)]
    public int? Lag { get; init; }

    /// <summary>
    /// The arithmetic of max-log; by default fixed point, but for short frames and endless codes below 20,000 bits a second.
    /// </summary>
    public Precision Precision { get; init; }

    /// <inheritdoc/>
    public sealed override Stage<float, float> Bind(StreamFormat input)
    {
        ConvolutionalCode code = CreateCode();
        if (TerminationOn(input) is not Termination termination)
        {
            return new Endless(Scale(input, code.Rate), ForStream(code, Precision.At(input.Rate * code.Rate)), code.Rate);
        }

        int period = input.Get<Periodic>()?.Length ?? code.CodedLength(Bits!.Value, termination);
        int bits = Bits ?? (((int)(period * code.Rate) / code.Inputs) + 1) * code.Inputs;
        while (Bits is null && bits > code.Inputs && code.CodedLength(bits, termination) > period)
        {
            bits -= code.Inputs;
        }

        int codedBits = code.CodedLength(bits, termination);
        if (codedBits > period)
        {
            throw new ParameterException($"A frame takes {codedBits} coded bits, but the input's periods have {period}.", nameof(Bits));
        }

        Action<ReadOnlySpan<float>, Span<float>> decode = ForFrames(code, bits, termination);
        return new PeriodMap<float, float>(input, period, bits, (coded, data) => decode(coded[..codedBits], data));
    }

    private protected abstract StreamDecoder ForStream(ConvolutionalCode code, Precision precision);

    private protected abstract Action<ReadOnlySpan<float>, Span<float>> ForFrames(
        ConvolutionalCode code, int bits, Termination termination);

    private sealed class Endless(StreamFormat format, StreamDecoder decoder, double codeRate) : Stage<float, float>(format)
    {
        public override double Delay => decoder.MaxOutput(0) / codeRate;

        public override void Process(ReadOnlySpan<float> input, Output<float> output) =>
            output.Advance(decoder.Process(input, [], output.GetSpan(decoder.MaxOutput(input.Length))));

        public override void Flush(Output<float> output) => output.Advance(decoder.Finish(output.GetSpan(decoder.MaxOutput(0))));
    }
}

/// <summary>Decodes a convolutional code, and gives an LLR for each data bit.</summary>
[Block("siso-decoder")]
public sealed record SisoDecoderBlock : ConvolutionalDecoderBlock
{
    /// <summary>How paths are combined.</summary>
    public Semiring Semiring { get; init; } = Semiring.MaxLog;

    private protected override StreamDecoder ForStream(ConvolutionalCode code, Precision precision) =>
        StreamDecoder.Siso(code, Semiring, Lag, precision);

    private protected override Action<ReadOnlySpan<float>, Span<float>> ForFrames(ConvolutionalCode code, int bits, Termination termination)
    {
        var decoder = new SisoDecoder(code, bits, termination, Semiring, Precision);
        return (coded, data) => decoder.Decode(coded, [], data);
    }
}

/// <summary>Decodes a convolutional code to its likeliest data, and gives +1 for a 0 and −1 for a 1.</summary>
[Block("viterbi-decoder")]
public sealed record ViterbiDecoderBlock : ConvolutionalDecoderBlock
{
    private protected override StreamDecoder ForStream(ConvolutionalCode code, Precision precision) =>
        StreamDecoder.Viterbi(code, Lag, precision);

    private protected override Action<ReadOnlySpan<float>, Span<float>> ForFrames(ConvolutionalCode code, int bits, Termination termination)
    {
        var decoder = new ViterbiDecoder(code, bits, termination, Precision);
        byte[] decided = new byte[bits];
        return (coded, data) =>
        {
            decoder.Decode(coded, [], decided);
            Llr.Signs(decided, data[..bits]);
        };
    }
}
