using SdrBlocks.Core.Codes;

namespace SdrBlocks.Core.Bursts;

/// <summary>How a payload becomes the coded bits of a burst: a check, a code, and perhaps an interleaver.</summary>
public sealed class FrameCode
{
    /// <summary>With a convolutional code.</summary>
    public FrameCode(
        int payloadBits,
        FrameCheck check,
        ConvolutionalCode code,
        Termination termination = Termination.ZeroTail,
        Interleaver? interleaver = null)
        : this(BlockCode.Of(code, payloadBits + check.Crc.Width, termination), check, interleaver)
    {
    }

    /// <summary>
    /// With any code, whose data bits are the payload and its check. Zeros fill an interleaver that is longer than the code.
    /// </summary>
    public FrameCode(BlockCode code, FrameCheck? check = null, Interleaver? interleaver = null)
    {
        (Code, Check, PayloadBits) = (code, check, code.DataBits - (check?.Crc.Width ?? 0));
        Require.InRange(PayloadBits, 1, 1 << 19);
        Interleaver = interleaver ?? Interleaver.Block(1, code.CodedBits);
        Require.That(
            Interleaver.Length >= code.CodedBits,
            $"The interleaver holds {Interleaver.Length} bits, but the code gives {code.CodedBits}.",
            nameof(interleaver));
    }

    /// <summary>The bits of the payload.</summary>
    public int PayloadBits { get; }

    /// <summary>The bits sent.</summary>
    public int CodedBits => Interleaver.Length;

    /// <summary>The check that a decoded frame must pass; a simulation needs none.</summary>
    public FrameCheck? Check { get; }

    internal BlockCode Code { get; }

    internal Interleaver Interleaver { get; }

    internal BitOrder BitOrder => Check?.BitOrder ?? BitOrder.MsbFirst;

    /// <summary>The bits sent for a payload, one byte each.</summary>
    public byte[] Encode(ReadOnlySpan<byte> payload)
    {
        byte[] frame = new byte[Code.DataBits], coded = new byte[CodedBits], sent = new byte[CodedBits];
        Bits.Unpack(payload, frame.AsSpan(0, PayloadBits), BitOrder);
        Check?.Seal(frame);
        Code.Encode(frame, coded.AsSpan(0, Code.CodedBits));
        Interleaver.Interleave<byte>(coded, sent);
        return sent;
    }
}
