using SdrBlocks.Runtime.Execution;

namespace SdrBlocks.Runtime;

/// <summary>A stage without an input.</summary>
public abstract class SourceStage<T>(StreamFormat format) : Stage
{
    /// <summary>The output's format.</summary>
    public StreamFormat Format { get; } = format;

    /// <summary>For a source that cannot wait: how full its own queue is, from 0 to 1. Any thread may ask.</summary>
    public virtual double? QueueFill => null;

    /// <summary>
    /// Writes and sends items until there are no more, or until <paramref name="stop"/> asks, which it must heed also while idle.
    /// </summary>
    public abstract Task RunAsync(SourceOutput<T> output, CancellationToken stop);
}

/// <summary>A source's side of its links.</summary>
public sealed class SourceOutput<T>
{
    private readonly Sender<T> _sender;

    internal SourceOutput(Sender<T> sender) => _sender = sender;

    /// <summary>How many items to write between two sends when there is a choice.</summary>
    public int ChunkItems { get; } = Chunk<T>.UsualItems;

    /// <summary>Takes the items, marks and times.</summary>
    public Output<T> Items => _sender.Output;

    /// <summary>Sends what was written, and waits while the graph is busy.</summary>
    /// <param name="progress">For messages: no later one will have an earlier time. A stream's follows from its clock.</param>
    public ValueTask SendAsync(double? progress = null) => _sender.SendAsync(progress ?? Items.Clock.TimeAt(Items.Count));
}
