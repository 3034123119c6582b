using SdrBlocks.Core.Codes;

namespace SdrBlocks.Core.Bursts;

/// <summary>How a payload becomes the coded bits of a burst: a check, a convolutional code, and perhaps an interleaver.</summary>
public sealed class FrameCode
{
    /// <summary>Checks that the steps fit each other.</summary>
    public FrameCode(
        int payloadBits,
        FrameCheck check,
        ConvolutionalCode code,
        Termination termination = Termination.ZeroTail,
        Interleaver? interleaver = null)
    {
        Require.InRange(payloadBits, 1, 1 << 19);
        (PayloadBits, Check, Code, Termination) = (payloadBits, check, code, termination);
        int codedBits = code.CodedLength(CheckedBits, termination);
        Interleaver = interleaver ?? Interleaver.Block(1, codedBits);
        Require.Length(Interleaver.Length, codedBits, nameof(interleaver));
    }

    /// <summary>The bits of the payload.</summary>
    public int PayloadBits { get; }

    /// <summary>The bits sent.</summary>
    public int CodedBits => Interleaver.Length;

    /// <summary>The check that a decoded frame must pass.</summary>
    public FrameCheck Check { get; }

    internal int CheckedBits => PayloadBits + Check.Crc.Width;

    internal ConvolutionalCode Code { get; }

    internal Termination Termination { get; }

    internal Interleaver Interleaver { get; }

    /// <summary>The bits sent for a payload, one byte each.</summary>
    public byte[] Encode(ReadOnlySpan<byte> payload)
    {
        byte[] frame = new byte[CheckedBits], sent = new byte[CodedBits];
        Bits.Unpack(payload, frame.AsSpan(0, PayloadBits), Check.BitOrder);
        Check.Seal(frame);
        Interleaver.Interleave<byte>(Code.Encode(frame, Termination), sent);
        return sent;
    }
}
