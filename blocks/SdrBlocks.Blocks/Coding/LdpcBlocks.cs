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
[Block("ldpc-decoder")]
public sealed record LdpcDecoderBlock : Block<float, float>
{
    /// <summary>The code.</summary>
    public required LdpcSettings Code { get; init; }

    /// <summary>The decoder's settings.</summary>
    public DecoderOptions Decoder { get; init; } = new();

    /// <inheritdoc/>
    public override Stage<float, float> Bind(StreamFormat input)
    {
        LdpcCode code = Code.Create();
        (int period, IBlockDecoder decoder) = (input.Get<Periodic>()?.Length ?? code.CodedBits, code.CreateDecoder(Decoder));
        float[] extrinsics = new float[code.CodedBits];
        return period < code.CodedBits
            ? throw new ParameterException($"The input's periods of {period} bits do not hold the code's {code.CodedBits}.", nameof(Code))
            : new PeriodMap<float, float>(input, period, code.DataBits, (llrs, data) =>
            {
                decoder.Reset();
                decoder.Decode(llrs[..code.CodedBits], data, extrinsics);
            });
    }
}
