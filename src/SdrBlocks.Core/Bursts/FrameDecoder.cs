using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Bursts;

/// <summary>Undoes a <see cref="FrameCode"/>, with soft bits in and out.</summary>
internal sealed class FrameDecoder(FrameCode code, Semiring semiring)
{
    private readonly SisoDecoder _decoder = new(code.Code, code.CheckedBits, code.Termination, semiring);
    private readonly float[] _coded = new float[code.CodedBits];
    private readonly float[] _codedExtrinsics = new float[code.CodedBits];
    private readonly float[] _data = new float[code.CheckedBits];
    private readonly byte[] _frame = new byte[code.CheckedBits];

    /// <summary>Returns whether the check holds. Both spans are in the order sent.</summary>
    public bool Decode(ReadOnlySpan<float> llrs, Span<float> extrinsics)
    {
        code.Interleaver.Deinterleave(llrs, _coded);
        _decoder.Decode(_coded, [], _data, _codedExtrinsics);
        code.Interleaver.Interleave(_codedExtrinsics, extrinsics);
        return code.Check.Decide(_data, _frame);
    }

    /// <summary>The payload last decoded.</summary>
    public byte[] Payload() => Bits.Pack(_frame.AsSpan(0, code.PayloadBits), code.Check.BitOrder);
}
