using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Blocks;

/// <summary>
/// One candidate frame on its way from a finder to the burst receiver. The link's format has its <see cref="IBurstFormat"/>.
/// </summary>
/// <param name="Time">Seconds from the start of the input to its first symbol.</param>
/// <param name="Signal">Its samples, its known bits and the finder's first estimates.</param>
public sealed record Burst(double Time, IBurstSignal Signal) : IMessage<Complex32>
{
    /// <summary>What the finder knows of the frame, which the frame inherits.</summary>
    public FrameFields? Fields { get; init; }

    /// <summary>Seconds from its first symbol to the end of its last.</summary>
    public double? Duration { get; init; }

    /// <summary>
    /// Which of the signal's frames this is, where each sender has one. Copies that are made by <c>with</c> are decoded together, once.
    /// </summary>
    public int Frame { get; init; }

    /// <inheritdoc/>
    public ReadOnlyMemory<Complex32> Content => Signal.Samples;

    /// <summary>What the copies share.</summary>
    internal object Transmission { get; } = new();
}
