using System.Diagnostics;

namespace SdrBlocks.Runtime;

/// <summary>
/// The working half of a block, which <see cref="Block"/> makes once the input's format is known. It never sees a channel,
/// a pool or a lock, and its output must not depend on how its input is cut. If it is <see cref="IDisposable"/>, the graph disposes it.
/// </summary>
public abstract class Stage
{
    private long _busyTimestamps;

    private protected Stage()
    {
    }

    /// <summary>For a source that will end: how much of its work is done, from 0 to 1. Any thread may ask.</summary>
    public virtual double? Progress => null;

    /// <summary>A few words on how it is doing at this moment, for a status line. Any thread may ask.</summary>
    public virtual string? Status => null;

    /// <summary>It is replaced and never changed, since any thread may read it.</summary>
    internal IReadOnlyList<Counter> Counters { get; private set; } = [];

    internal TimeSpan Busy => Stopwatch.GetElapsedTime(0, Interlocked.Read(ref _busyTimestamps));

    internal Action<string>? Warning { get; set; }

    /// <summary>Is set when the graph has been asked to stop. A stage that waits for the outside world must then give up soon.</summary>
    protected internal CancellationToken Stopping { get; internal set; }

    /// <summary>The number of the first item of the input at hand, from the start of the stream or its last gap.</summary>
    protected long InputPosition { get; private set; }

    /// <summary>The input time of any such position.</summary>
    protected Clock InputClock { get; private set; }

    /// <summary>Opens files and the like, once the whole graph is known to be sound and before any item moves.</summary>
    /// <exception cref="BadInputException">They cannot be opened.</exception>
    public virtual void Start()
    {
    }

    internal void Locate(long position, Clock clock) => (InputPosition, InputClock) = (position, clock);

    /// <summary>
    /// Adds the time since a <see cref="Stopwatch.GetTimestamp"/> to the block's load. The runtime does that for all but sources,
    /// since only they can tell their work from their waiting.
    /// </summary>
    protected internal void CountWork(long since) => Interlocked.Add(ref _busyTimestamps, Stopwatch.GetTimestamp() - since);

    /// <summary>Adds a count to the closing summary, which prints it before its name: "12 bursts found".</summary>
    protected Counter AddCounter(string name)
    {
        Counters = [.. Counters, new(name)];
        return Counters[^1];
    }

    /// <summary>Tells the user of damage that the run survives. Call it from <see cref="Start"/> on.</summary>
    protected void Warn(string message) => Warning?.Invoke(message);
}

/// <summary>A stage with inputs and an output.</summary>
public abstract class ProcessingStage<TOut> : Stage
{
    private protected ProcessingStage(StreamFormat format) => Format = format;

    /// <summary>The output's format.</summary>
    public StreamFormat Format { get; }

    /// <summary>
    /// The most input items that may follow an output's own before it is written; seconds, if the input is messages. Joins size their
    /// buffers by it.
    /// </summary>
    public virtual double Delay => 0;

    /// <summary>
    /// False if output k belongs to input k × (input rate / output rate), so that the runtime can carry marks and times across.
    /// True for a stage that drops or retimes items; it calls <see cref="Output{T}.SetTime"/> itself.
    /// </summary>
    public virtual bool KeepsOwnTime => false;

    /// <summary>Whether real samples stay real. If not, the output's <see cref="StreamFormat.IsReal"/> is withdrawn.</summary>
    public virtual bool KeepsReal => false;

    /// <summary>Gets each mark but a <see cref="Gap"/>, just before its item. By default it is passed on.</summary>
    public virtual void OnMark(Mark mark, Output<TOut> output) => output.Forward(mark);

    /// <summary>At a gap and at the end of the input: writes all that is held back, and starts afresh.</summary>
    public virtual void Flush(Output<TOut> output)
    {
    }

    /// <summary>One item more than declared, so that rounding never makes a report of progress overtake an item.</summary>
    internal double DelaySeconds(double inputRate) => inputRate > 0 ? (Delay + 1) / inputRate : Delay;
}

/// <summary>A stage with one input and one output.</summary>
public abstract class Stage<TIn, TOut>(StreamFormat format) : ProcessingStage<TOut>(format)
{
    /// <summary>Takes all of the input, which has no mark inside it.</summary>
    public abstract void Process(ReadOnlySpan<TIn> input, Output<TOut> output);

    /// <summary>The most input for one call. A stage that sets the pace takes little, and pauses before each result is sent.</summary>
    internal virtual int MostItems => int.MaxValue;

    internal virtual ValueTask PauseAsync() => default;
}

/// <summary>A stage with several inputs of one rate.</summary>
public abstract class JoinStage<TIn, TOut>(StreamFormat format) : ProcessingStage<TOut>(format)
{
    /// <summary>Takes the same number of items from each input.</summary>
    public abstract void Process(ReadOnlySpan<ReadOnlyMemory<TIn>> inputs, Output<TOut> output);
}

/// <summary>
/// A stage that turns each message into one other, independently of the rest. The runtime uses all cores, and keeps the order.
/// </summary>
public abstract class ParallelStage<TIn, TOut>(StreamFormat format) : Stage
{
    /// <summary>The output's format.</summary>
    public StreamFormat Format { get; } = format;

    /// <summary>Makes a function for one thread at a time. Its result must not depend on what it was given before.</summary>
    public abstract Func<TIn, TOut> CreateWorker();
}
