namespace SdrBlocks.IO;

/// <summary>What the values of an input are.</summary>
/// <param name="Rate">Samples a second, of one channel; 0 for frames.</param>
public sealed record SampleLayout(double Rate)
{
    /// <summary>Whether a sample of one channel is two values.</summary>
    public bool IsComplex { get; init; }

    /// <summary>The channels, whose samples take turns.</summary>
    public int Channels { get; init; } = 1;

    /// <summary>The radio frequency at the centre; by default the block's.</summary>
    public double? CenterFrequency { get; init; }

    /// <summary>When the input began; by default the block's, or else for a live input the moment of its first sample.</summary>
    public DateTimeOffset? StartTime { get; init; }

    /// <summary>The values of one sample of all channels.</summary>
    public int Width => Channels * (IsComplex ? 2 : 1);
}

/// <summary>The working half of a <see cref="SignalInputBlock"/>. It reads on a thread of its own, so it may block.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="layout">What it gives.</param>
public abstract class Intake(string name, SampleLayout layout) : IDisposable
{
    /// <summary>What messages call it.</summary>
    public string Name => name;

    /// <summary>What it gives.</summary>
    public SampleLayout Layout => layout;

    /// <summary>Whether it cannot wait. What the graph is then too slow for is dropped, counted and marked as a gap.</summary>
    public virtual bool IsLive => false;

    /// <summary>How much of it has been read, from 0 to 1, if it will end.</summary>
    public virtual double? Progress => null;

    /// <summary>Connects or binds, once the whole graph is known to be sound.</summary>
    /// <exception cref="IOException">That failed.</exception>
    public virtual void Start()
    {
    }

    /// <summary>Feeds the graph until the input ends, or <see cref="Feed.IsWanted"/> no longer holds.</summary>
    /// <exception cref="IOException">The input failed for good.</exception>
    public abstract void Run(Feed feed);

    /// <summary>Closes it. It is never called while <see cref="Run"/> runs.</summary>
    public abstract void Close();

    /// <inheritdoc/>
    public void Dispose()
    {
        Close();
        GC.SuppressFinalize(this);
    }
}
