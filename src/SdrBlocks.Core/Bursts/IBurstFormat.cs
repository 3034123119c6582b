using SdrBlocks.Core.Inspection;

namespace SdrBlocks.Core.Bursts;

/// <summary>What all bursts of a protocol share, such as a <see cref="BurstFormat"/>. Its finder states it.</summary>
public interface IBurstFormat
{
    internal IBurstModel CreateModel(BurstReceiverOptions options);
}

/// <summary>One candidate transmission, as the finder for its format cuts it.</summary>
public interface IBurstSignal
{
    /// <summary>Its samples.</summary>
    ReadOnlyMemory<Complex32> Samples { get; }
}

/// <summary>What the burst receiver needs to know of a kind of burst. One instance serves one thread.</summary>
internal interface IBurstModel
{
    void Load(IBurstSignal burst);

    /// <summary>
    /// Starts on the next guess at what passes cannot mend, such as a length. False after a success, and past the budget.
    /// </summary>
    bool NextHypothesis();

    /// <summary>Estimates the channel with what the last pass has learnt, and detects.</summary>
    void Detect();

    /// <summary>Decodes and checks, and returns whether another pass should follow.</summary>
    bool Decode();

    IEnumerable<BurstResult> Results();

    /// <summary>What the last pass saw. No pass may follow.</summary>
    SignalView View();
}
