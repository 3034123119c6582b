using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>The soft-in soft-out decoder of a <see cref="BlockCode"/>. One instance serves one thread.</summary>
public interface IBlockDecoder
{
    /// <summary>Whether its last decisions are known to be a codeword, which more passes would not leave.</summary>
    bool IsCodeword => false;

    /// <summary>
    /// The most blocks that one pass takes, end to end, in little more time than one. A block's first pass does not depend on the others.
    /// </summary>
    int BlocksAtOnce => 1;

    /// <summary>Forgets what it has learnt of the last block.</summary>
    void Reset();

    /// <summary>One more pass over a block.</summary>
    /// <param name="coded">An LLR for each coded bit.</param>
    /// <param name="data">Gets the posterior of each data bit.</param>
    /// <param name="extrinsics">Gets each coded bit's posterior, less its own input, unless it is empty.</param>
    void Decode(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics);
}

/// <summary>A code for blocks of one length. Any of them serves any iterative receiver.</summary>
public abstract class BlockCode(int dataBits, int codedBits)
{
    /// <summary>The bits that go in.</summary>
    public int DataBits => dataBits;

    /// <summary>The bits that come out.</summary>
    public int CodedBits => codedBits;

    /// <summary>The convolutional code that it is, if it is one.</summary>
    internal virtual (ConvolutionalCode Code, Termination Termination)? AsConvolutional => null;

    /// <summary>No code at all.</summary>
    public static BlockCode None(int bits) => new Uncoded(bits);

    /// <summary>A convolutional code on blocks of so many data bits.</summary>
    public static BlockCode Of(ConvolutionalCode code, int dataBits, Termination termination = Termination.ZeroTail) =>
        new Convolutional(code, dataBits, termination);

    /// <summary>Encodes one block, one byte a bit.</summary>
    public abstract void Encode(ReadOnlySpan<byte> data, Span<byte> coded);

    /// <summary>Makes a decoder.</summary>
    public abstract IBlockDecoder CreateDecoder(DecoderOptions options);

    private sealed class Uncoded(int bits) : BlockCode(bits, bits), IBlockDecoder
    {
        public override void Encode(ReadOnlySpan<byte> data, Span<byte> coded) => data.CopyTo(coded);

        public override IBlockDecoder CreateDecoder(DecoderOptions options) => this;

        public void Reset()
        {
        }

        public void Decode(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics)
        {
            coded.CopyTo(data);
            extrinsics.Clear();
        }
    }

    private sealed class Convolutional(ConvolutionalCode code, int dataBits, Termination termination)
        : BlockCode(dataBits, code.CodedLength(dataBits, termination))
    {
        internal override (ConvolutionalCode Code, Termination Termination)? AsConvolutional => (code, termination);

        public override void Encode(ReadOnlySpan<byte> data, Span<byte> coded) =>
            new ConvolutionalEncoder(code).Encode(data, coded, termination);

        public override IBlockDecoder CreateDecoder(DecoderOptions options) =>
            new Decoder(new(code, DataBits, termination, options.Semiring ?? Semiring.MaxLog, options.Precision));

        private sealed class Decoder(SisoDecoder siso) : IBlockDecoder
        {
            public void Reset()
            {
            }

            public void Decode(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics) =>
                siso.Decode(coded, [], data, extrinsics);
        }
    }
}
