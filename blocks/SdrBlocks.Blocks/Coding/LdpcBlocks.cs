using SdrBlocks.Core.Codes;

namespace SdrBlocks.Blocks;

/// <summary>Encodes each period with an LDPC code. Zeros fill it up to the code's data bits.</summary>
[Block("ldpc-encoder")]
public sealed record LdpcEncoderBlock : Block<byte, byte>
{
    /// <summary>The code.</summary>
    public required LdpcSettings Code { get; init; }

    /// <inheritdoc/>
    public override Stage<byte, byte> Bind(StreamFormat input)
    {
        LdpcCode code = Code.Create();
        (int period, byte[] data) = (input.Get<Periodic>()?.Length ?? code.DataBits, new byte[code.DataBits]);
        return period > code.DataBits
            ? throw new ParameterException($"The input's periods of {period} bits do not fit the code's {code.DataBits}.", nameof(Code))
            : new PeriodMap<byte, byte>(input, period, code.CodedBits, (bits, coded) =>
            {
                bits.CopyTo(data);
                code.Encode(data, coded);
            });
    }
}

/// <summary>Decodes each period of an LDPC code, and gives an LLR for each data bit.</summary>
/// <remarks>In fixed point it decodes up to 32 periods together, from a live input as far as they arrive within 0.1 s.</remarks>
[Block("ldpc-decoder")]
public sealed record LdpcDecoderBlock : Block<float, float>
{
    private const double MostWaitSeconds = 0.1;

    /// <summary>The code.</summary>
    public required LdpcSettings Code { get; init; }

    /// <summary>The decoder's settings.</summary>
    public DecoderOptions Decoder { get; init; } = new();

    /// <inheritdoc/>
    public override Stage<float, float> Bind(StreamFormat input)
    {
        LdpcCode code = Code.Create();
        (int period, IBlockDecoder decoder) = (input.Get<Periodic>()?.Length ?? code.CodedBits, code.CreateDecoder(Decoder));
        int together = input.IsStored ? decoder.BlocksAtOnce
            : input.Rate > 0 ? (int)Math.Clamp(MostWaitSeconds * input.Rate / period, 1, decoder.BlocksAtOnce)
            : 1;
        StreamFormat format = input.Derive(input.Rate * code.DataBits / period).With(new Periodic(code.DataBits));
        return period < code.CodedBits
            ? throw new ParameterException($"The input's periods of {period} bits do not hold the code's {code.CodedBits}.", nameof(Code))
            : new Decoding(format, period, code, decoder, together);
    }

    private sealed class Decoding(StreamFormat format, int length, LdpcCode code, IBlockDecoder decoder, int together)
        : PeriodStage<float, float>(format, length)
    {
        private readonly float[] _llrs = new float[together * code.CodedBits];
        private int _held;

        public override double Delay => together * base.Delay;

        public override void Flush(Output<float> output)
        {
            base.Flush(output);
            if (_held > 0)
            {
                Decode(output);
            }
        }

        protected override void ProcessPeriod(ReadOnlySpan<float> period, Output<float> output)
        {
            period[..code.CodedBits].CopyTo(_llrs.AsSpan(_held * code.CodedBits));
            if (++_held == together)
            {
                Decode(output);
            }
        }

        private void Decode(Output<float> output)
        {
            decoder.Reset();
            decoder.Decode(_llrs.AsSpan(0, _held * code.CodedBits), output.GetSpan(_held * code.DataBits)[..(_held * code.DataBits)], []);
            output.Advance(_held * code.DataBits);
            _held = 0;
        }
    }
}
