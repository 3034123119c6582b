using SdrBlocks.Runtime.Execution;

namespace SdrBlocks.Runtime;

/// <summary>A block's output. Connect any number of blocks to it; each gets every item.</summary>
public abstract class Port
{
    private readonly IReadOnlyList<Port> _upstream;

    private protected Port(Graph graph, string name, StreamFormat format, IReadOnlyList<Port> upstream, double delay, bool setsPace)
    {
        (Graph, Name, Format, _upstream) = (graph, name, format, upstream);
        Delay = delay + upstream.Select(port => port.Delay).DefaultIfEmpty().Max();
        IEnumerable<(Port Source, Port Pacer)> paces = upstream.SelectMany(port => port.Paces).DefaultIfEmpty((this, this));
        Paces = [.. paces.Select(pace => setsPace ? (pace.Source, this) : pace).Distinct()];
    }

    /// <summary>The graph that it belongs to.</summary>
    public Graph Graph { get; }

    /// <summary>The name of its block.</summary>
    public string Name { get; }

    /// <summary>The format of its items.</summary>
    public StreamFormat Format { get; }

    /// <summary>The most seconds of input that may follow an item before it appears here, by the blocks' declared delays.</summary>
    public double Delay { get; }

    /// <summary>The type of its items.</summary>
    public abstract Type ItemType { get; }

    /// <summary>The block that gave it. With <see cref="Inputs"/>, that is enough to connect the same again in another graph.</summary>
    public Block Block { get; internal set; } = null!;

    /// <summary>The outputs to which that block was connected. Those of blocks that it added by itself do not count.</summary>
    public IReadOnlyList<Port> Inputs { get; internal set; } = [];

    /// <summary>For each source before it, the last block that decides for itself how many items come of that source's.</summary>
    internal IReadOnlyList<(Port Source, Port Pacer)> Paces { get; }

    /// <summary>The items sent so far.</summary>
    internal abstract long Count { get; }

    private protected abstract bool ReportsProgress { get; set; }

    /// <summary>What users call items of a type: "samples", "soft bits", "frames".</summary>
    public static string NounFor(Type itemType) =>
        itemType == typeof(float) ? "soft bits"
        : itemType == typeof(byte) ? "bits"
        : itemType.Name == "Complex32" ? "samples"
        : Definitions.Names.Kebab(itemType.Name) + "s";

    /// <summary>This port with its type stated.</summary>
    /// <exception cref="ArgumentException">It has another.</exception>
    public Port<T> As<T>() =>
        this as Port<T> ?? throw new ArgumentException($"It takes {NounFor(typeof(T))}, but '{Name}' gives {NounFor(ItemType)}.");

    /// <summary>Connects a block whose output's type follows from its input's, and returns that output.</summary>
    public Port Then(Block block) =>
        Graph.Connect(block, this) ?? throw new ArgumentException("That block has no output; connect it with To.", nameof(block));

    /// <summary>Connects a block at which the branch ends.</summary>
    public void To(Block block) => Graph.Connect(block, this);

    /// <summary>This output, and all that it comes from by <see cref="Inputs"/>: each once, and after its own inputs.</summary>
    public IReadOnlyList<Port> Lineage()
    {
        List<Port> found = [];
        void Visit(Port port)
        {
            if (!found.Contains(port))
            {
                port.Inputs.ToList().ForEach(Visit);
                found.Add(port);
            }
        }

        Visit(this);
        return found;
    }

    /// <summary>Sends what was written, also before a failure, and ends the links.</summary>
    internal abstract Task CompleteAsync();

    internal void RequestProgress()
    {
        if (!ReportsProgress)
        {
            ReportsProgress = true;
            foreach (Port port in _upstream)
            {
                port.RequestProgress();
            }
        }
    }
}

/// <summary>A block's output, with the type of its items.</summary>
public sealed class Port<T> : Port
{
    internal Port(Graph graph, string name, StreamFormat format, IReadOnlyList<Port> upstream, double delay, bool setsPace)
        : base(graph, name, format, upstream, delay, setsPace) => Sender = new(format.Rate);

    /// <inheritdoc/>
    public override Type ItemType => typeof(T);

    internal Sender<T> Sender { get; }

    internal override long Count => Sender.Output.Count;

    private protected override bool ReportsProgress
    {
        get => Sender.ReportsProgress;
        set => Sender.ReportsProgress = value;
    }

    /// <summary>Connects a block, and returns its output.</summary>
    public Port<TOut> Then<TOut>(Block<T, TOut> block) => base.Then(block).As<TOut>();

    /// <summary>Connects a block, and returns its output.</summary>
    public Port<TOut> Then<TOut>(ParallelBlock<T, TOut> block) => base.Then(block).As<TOut>();

    /// <summary>
    /// Lets a stage watch the items and marks as they are sent. It runs on the sender's thread, so it must be quick and never wait.
    /// It is no block: it is not started, flushed, finished or reported, and if it throws, the graph warns and goes on without it.
    /// </summary>
    public void Tap(SinkStage<T> watcher)
    {
        Graph.RequireNotStarted();
        Sender.AddTap(new(watcher, failure => Graph.Warn($"{Name}: Its output is no longer watched. {failure.Message}")));
    }

    internal override async Task CompleteAsync()
    {
        await Sender.SendAsync(double.NegativeInfinity).ConfigureAwait(false);
        Sender.Complete();
    }
}
