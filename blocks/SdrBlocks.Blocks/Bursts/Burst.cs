using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Blocks;

/// <summary>
/// One candidate transmission on its way from a finder to the burst receiver. The link's format has its <see cref="BurstFormat"/>.
/// </summary>
/// <param name="Time">Seconds from the start of the input to its first symbol.</param>
/// <param name="Signal">Its samples, its known bits and the finder's first estimates.</param>
public sealed record Burst(double Time, BurstSignal Signal) : IMessage<Complex32>
{
    /// <summary>What the finder knows of the frame, which the frame inherits.</summary>
    public FrameFields? Fields { get; init; }

    /// <inheritdoc/>
    public ReadOnlyMemory<Complex32> Content => Signal.Samples;
}
