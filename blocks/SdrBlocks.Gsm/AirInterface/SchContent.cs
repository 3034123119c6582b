namespace SdrBlocks.Gsm;

/// <summary>What a synchronisation burst says: the cell's identity code, and the number of the frame that carries it.</summary>
internal readonly record struct SchContent(int Bsic, int FrameNumber)
{
    private const int SuperframeFrames = 26 * 51;

    /// <summary>Null where a field is out of range, which shows that the parity passed by chance.</summary>
    public static SchContent? Parse(ReadOnlySpan<byte> octets)
    {
        int t1 = ((octets[0] & 3) << 9) | (octets[1] << 1) | (octets[2] >> 7), t2 = (octets[2] >> 2) & 31;
        int t3 = (10 * (((octets[2] & 3) << 1) | (octets[3] & 1))) + 1;
        return t2 > 25 || t3 > 41 ? null : new(octets[0] >> 2, (SuperframeFrames * t1) + (51 * Timing.Modulo(t3 - t2, 26)) + t3);
    }

    /// <summary>All bits of the burst.</summary>
    public byte[] BurstBits()
    {
        (int t1, int t2, int t3) = (FrameNumber / SuperframeFrames, FrameNumber % 26, FrameNumber % 51 / 10);
        byte[] bits = new byte[Timing.BurstBits];
        BurstFormats.SchLayout.Assemble(
            BurstFormats.Sch.Code.Encode(
                [(byte)((Bsic << 2) | (t1 >> 9)), (byte)(t1 >> 1), (byte)((t1 << 7) | (t2 << 2) | (t3 >> 1)), (byte)(t3 & 1)]),
            bits);
        return bits;
    }
}
