namespace SdrBlocks.Runtime;

/// <summary>What one block has done so far.</summary>
/// <param name="Name">The block.</param>
/// <param name="ItemType">What it sends; null for a sink.</param>
/// <param name="Sent">How many it has sent.</param>
/// <param name="Counters">What else it counts.</param>
public sealed record BlockReport(string Name, Type? ItemType, long Sent, IReadOnlyList<Counter> Counters)
{
    /// <summary>The names of the blocks that feed it.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>The time that it has worked, on all cores together. That includes any wait for a processor.</summary>
    public TimeSpan Busy { get; init; }

    /// <summary>How full its input is, from 0 to 1; null for a source without a queue.</summary>
    public double? QueueFill { get; init; }

    /// <summary>Its <see cref="Stage.Progress"/>, while the graph runs.</summary>
    public double? Progress { get; init; }

    /// <summary>Its <see cref="Stage.Status"/>, while the graph runs.</summary>
    public string? Status { get; init; }
}
