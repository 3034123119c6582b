using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Codes;

/// <summary>Which end of a check value is sent first.</summary>
public enum ByteOrder
{
    /// <summary>The highest byte.</summary>
    Big,

    /// <summary>The lowest byte.</summary>
    Little,
}

/// <summary>A CRC as it is appended to a frame's bits.</summary>
/// <param name="Crc">The check.</param>
/// <param name="BitOrder">How the frame's bytes become bits.</param>
/// <param name="ByteOrder">By default little if the CRC is reflected, else big. A width that is not whole bytes goes bit by bit in that
/// order.</param>
public sealed record FrameCheck(Crc Crc, BitOrder BitOrder = BitOrder.MsbFirst, ByteOrder? ByteOrder = null)
{
    internal bool IsLittleEndian => ByteOrder is null ? Crc.ReflectOut : ByteOrder == Codes.ByteOrder.Little;

    /// <summary>Sets the last <see cref="Crc.Width"/> bits of <paramref name="frame"/> to the check of those before.</summary>
    public void Seal(Span<byte> frame) => Write(frame[..^Crc.Width], frame[^Crc.Width..]);

    /// <summary>Whether the frame's last bits are the check of those before.</summary>
    public bool Holds(ReadOnlySpan<byte> frame)
    {
        Span<byte> expected = stackalloc byte[Crc.Width];
        Write(frame[..^Crc.Width], expected);
        return frame.EndsWith(expected);
    }

    /// <summary>
    /// Decides a frame's bits and checks them. Silence decides as all zeros, which some CRCs accept,
    /// so that one frame also needs an LLR above 1, which neither silence nor a hard decision gives.
    /// </summary>
    public bool Decide(ReadOnlySpan<float> llrs, Span<byte> frame)
    {
        Llr.Decide(llrs, frame);
        return Holds(frame) && (frame.Contains((byte)1) || FloatSpan.Max(llrs) > 1);
    }

    private void Write(ReadOnlySpan<byte> payload, Span<byte> check)
    {
        ulong value = Crc.Compute(payload, BitOrder);
        bool little = IsLittleEndian;
        int reversal = check.Length % 8 == 0 && little != (BitOrder == BitOrder.LsbFirst) ? 7 : 0;
        for (int i = 0; i < check.Length; i++)
        {
            check[i ^ reversal] = (byte)((value >> (little ? i : check.Length - 1 - i)) & 1);
        }
    }
}
