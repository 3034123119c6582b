namespace SdrBlocks.Core.Bursts;

/// <summary>How a burst with a training is sent: a <see cref="BurstPlan"/>, or a <see cref="FlatBurstPlan"/>.</summary>
internal interface IBurstPlan
{
    /// <summary>Its senders and the places of their trainings, with all else taken for data.</summary>
    BurstPlan Outline { get; }

    /// <summary>The chips of a burst, by time and then by sender, for a payload for each of its frames.</summary>
    Complex32[] Modulate(IReadOnlyList<ReadOnlyMemory<byte>> payloads);
}
