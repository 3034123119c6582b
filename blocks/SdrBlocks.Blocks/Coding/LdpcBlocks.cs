using System.Collections.Concurrent;
using SdrBlocks.Core.Codes;

namespace SdrBlocks.Blocks;

/// <summary>An LDPC code, as a file writes it: an alist file, or a regular code that is drawn from a seed.</summary>
public sealed record LdpcSettings
{
    /// <summary>
    /// Drawing a code and solving it for its parities takes a while, and an experiment asks for the same one at every point.
    /// </summary>
    private static readonly ConcurrentDictionary<LdpcSettings, LdpcCode> Drawn = [];

    /// <summary>The path of an alist file.</summary>
    public string? Alist { get; init; }

    /// <summary>In place of that: the bits of a codeword.</summary>
    [Limits(2, ParityChecks.MaxLength)]
    public int? Length { get; init; }

    /// <summary>The checks of each bit.</summary>
    public int BitDegree { get; init; } = 3;

    /// <summary>The bits of each check.</summary>
    public int CheckDegree { get; init; } = 6;

    /// <summary>Draws the code.</summary>
    public ulong Seed { get; init; } = 1;

    internal LdpcCode Create()
    {
        try
        {
            return (Alist, Length) switch
            {
                (string path, null) => new(ParityChecks.ParseAlist(TextFile.Read(path, "an alist file", maxMebibytes: 16))),
                (null, int length) => Drawn.GetOrAdd(this, _ => new(ParityChecks.Regular(length, BitDegree, CheckDegree, Seed))),
                _ => throw new ArgumentException("Give an LDPC code either 'alist' or 'length'."),
            };
        }
        catch (FormatException failure)
        {
            throw new BadInputException($"{Alist}:{failure.Message}", failure);
        }
    }
}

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
