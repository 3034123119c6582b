using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

internal static class SlowStreams
{
    /// <summary>Steps a second.</summary>
    private const double Fast = 20e3;

    /// <summary>
    /// Fixed point holds back a few thousand steps. A slow stream would wait long for them, and has no need of the speed.
    /// </summary>
    public static Precision At(this Precision precision, double stepsPerSecond) =>
        precision == Precision.Auto && stepsPerSecond < Fast ? Precision.Float : precision;
}
