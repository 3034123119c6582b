namespace SdrBlocks.Gsm;

/// <summary>The time structure of a broadcast carrier's timeslot 0 (3GPP TS 45.002).</summary>
internal static class Timing
{
    public const double Baud = 1625000.0 / 6;
    public const int BurstBits = 148;
    public const int FrameBits = 1250;
    public const int MultiframeFrames = 51;
    public const int HyperframeFrames = 26 * 51 * 2048;

    /// <summary>The BCCH block takes this frame of each multiframe, and the next three.</summary>
    public const int BcchFrame = 2;

    public const int BcchBursts = 4;

    public static bool IsFcch(long frame) => InMultiframe(frame) is 0 or 10 or 20 or 30 or 40;

    public static bool IsSch(long frame) => IsFcch(frame - 1);

    public static int InMultiframe(long frame) => Modulo(frame, MultiframeFrames);

    /// <summary>The frame number on the air, of a count that does not wrap.</summary>
    public static int FrameNumber(long frame) => Modulo(frame, HyperframeFrames);

    public static int Modulo(long value, int divisor) => (int)(((value % divisor) + divisor) % divisor);
}
