using System.Diagnostics;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Execution;

namespace SdrBlocks.Runtime;

/// <summary>
/// Blocks joined by bounded channels. Each block is checked against its input as it is connected, so a graph that could be built can run.
/// A graph runs once.
/// </summary>
public sealed class Graph : IDisposable
{
    private readonly List<Node> _nodes = [];
    private readonly Dictionary<string, Port?> _outputs = [];
    private readonly CancellationTokenSource _stop = new();
    private readonly Lock _counting = new();
    private readonly Stopwatch _running = new();
    private GraphTotals _totals;
    private BlockFailedException? _failure;
    private int _runningSinks;
    private bool _started;

    /// <summary>Reports damage that the run survives, from any thread.</summary>
    public event Action<string>? Warning;

    /// <summary>Reports each frame of the <see cref="Results"/>, from any thread. The block that sends it waits meanwhile.</summary>
    public event Action<Frame>? Received;

    internal event Action? Started;

    /// <summary>Gives what <see cref="RunAsync"/> is about to throw, if anything.</summary>
    internal event Action<Exception?>? Ended;

    /// <summary>How long it has been running, or ran.</summary>
    public TimeSpan Elapsed => _running.Elapsed;

    /// <summary>Whether it has run to its end, has failed, or is disposed.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>The outputs whose frames go to a sink, directly or through a merge.</summary>
    public IReadOnlyList<Port<Frame>> Results =>
        [.. _nodes.Where(node => node.Port is null).SelectMany(sink => sink.From).SelectMany(Unmerged).OfType<Port<Frame>>().Distinct()];

    /// <summary>The frames and warnings so far. Any thread may ask.</summary>
    public GraphTotals Totals
    {
        get
        {
            lock (_counting)
            {
                return _totals;
            }
        }
    }

    /// <summary>Each block's name, with its output if it has one.</summary>
    public IReadOnlyDictionary<string, Port?> Outputs => _outputs;

    /// <summary>Adds a source, and returns its output.</summary>
    public Port<T> From<T>(SourceBlock<T> source) => Connect(source)!.As<T>();

    /// <summary>Connects a block to several outputs, and returns its own.</summary>
    public Port<TOut> Join<TIn, TOut>(JoinBlock<TIn, TOut> block, params IReadOnlyList<Port<TIn>> inputs) =>
        Connect(block, inputs)!.As<TOut>();

    /// <summary>Puts the frames of several branches in time order.</summary>
    public Port<Frame> Merge(params IReadOnlyList<Port<Frame>> inputs) => Connect(new MergeBlock(), inputs)!.As<Frame>();

    /// <summary>Connects any block to any outputs, and returns its own if it has one.</summary>
    /// <exception cref="BadInputException">The block refuses its parameters or its input.</exception>
    public Port? Connect(Block block, params IReadOnlyList<Port> inputs)
    {
        RequireNotStarted();
        if (inputs.Any(port => port.Graph != this))
        {
            throw new InvalidOperationException("Blocks are connected within one graph.");
        }

        string name = block.Id ?? Names.Unused(BlockDefinition.NameOf(block.GetType()), _outputs.ContainsKey);
        try
        {
            if (!_outputs.TryAdd(name, null))
            {
                throw new ArgumentException("Another block has this id.", nameof(block));
            }

            ParameterDefinition.Validate(block);
            if (!block.TakesChannels && inputs.FirstOrDefault(port => port.Format.Channels > 1) is Port wide)
            {
                throw new ArgumentException(
                    $"It takes one channel, but '{wide.Name}' gives {wide.Format.Channels}. Choose one with --channel or select-channel.");
            }

            Port? output = block.Connect(new(this, name, inputs));
            if (output is not null && !inputs.Contains(output))
            {
                (output.Block, output.Inputs) = (block, [.. inputs]);
            }

            return _outputs[name] = output;
        }
        catch (ArgumentException refusal)
        {
            throw new BlockRefusedException(name, refusal);
        }
    }

    /// <summary>Runs until the sources end or are stopped, and everything that they sent has reached the sinks.</summary>
    /// <param name="stop">Stops the sources. The graph then drains and ends as usual.</param>
    /// <exception cref="BadInputException">A block could not start. No item has moved.</exception>
    /// <exception cref="BlockFailedException">A block failed. The blocks behind it have still been flushed.</exception>
    public async Task RunAsync(CancellationToken stop = default)
    {
        RequireNotStarted();
        foreach (Port<Frame> result in Results)
        {
            result.Tap(new Receiving(this));
        }

        (_started, _runningSinks) = (true, _nodes.Count(node => node.Port is null));
        _nodes.ForEach(node => node.Stage.Start());
        _running.Start();
        Started?.Invoke();
        using CancellationTokenRegistration registration = stop.Register(_stop.Cancel);
        await Task.WhenAll(_nodes.Select(node => Task.Run(() => SuperviseAsync(node), CancellationToken.None))).ConfigureAwait(false);
        _running.Stop();
        HasEnded = true;
        Ended?.Invoke(_failure);
        if (_failure is not null)
        {
            throw _failure;
        }
    }

    /// <summary>What each block has sent and counted so far, from the sources on. Any thread may ask.</summary>
    public IReadOnlyList<BlockReport> Report()
    {
        // The lock keeps a stage from being closed while it is asked.
        lock (_counting)
        {
            return [.. _nodes.Select(node => new BlockReport(node.Name, node.Port?.ItemType, node.Port?.Count ?? 0, node.Stage.Counters)
            {
                Inputs = [.. node.From.Select(port => port.Name)],
                Busy = node.Stage.Busy,
                QueueFill = node.QueueFill,
                Progress = HasEnded ? null : node.Stage.Progress,
                Status = HasEnded ? null : node.Stage.Status,
            })];
        }
    }

    /// <summary>Closes what the blocks have opened.</summary>
    public void Dispose()
    {
        lock (_counting)
        {
            HasEnded = true;
        }

        foreach (IDisposable stage in _nodes.Select(node => node.Stage).OfType<IDisposable>())
        {
            stage.Dispose();
        }

        _stop.Dispose();
    }

    internal void Add(Node node)
    {
        node.Stage.Warning = Warn;
        node.Stage.Stopping = _stop.Token;
        _nodes.Add(node);
    }

    internal void RequireNotStarted()
    {
        if (_started)
        {
            throw new InvalidOperationException("A graph runs once, and cannot be changed after that.");
        }
    }

    internal void Warn(string message)
    {
        lock (_counting)
        {
            _totals = _totals with { Warnings = _totals.Warnings + 1 };
        }

        Warning?.Invoke(message);
    }

    private static IEnumerable<Port> Unmerged(Port port) => port.Block is MergeBlock ? port.Inputs.SelectMany(Unmerged) : [port];

    private void Receive(Frame frame)
    {
        lock (_counting)
        {
            _totals = frame.Ok
                ? _totals with { Passed = _totals.Passed + 1, SnrDb = frame.SnrDb }
                : _totals with { Failed = _totals.Failed + 1 };
        }

        Received?.Invoke(frame);
    }

    private async Task SuperviseAsync(Node node)
    {
        bool failed = false;
        try
        {
            await node.RunAsync(_stop.Token).ConfigureAwait(false);
        }
        catch (Exception cause)
        {
            Interlocked.CompareExchange(ref _failure, new(node.Name, cause), null);
            failed = true;
        }

        // A join can end before one of its sources does, and then the last sink is what stops that source.
        bool stops = failed || (node.Port is null && Interlocked.Decrement(ref _runningSinks) == 0);
        Task stopping = stops ? _stop.CancelAsync() : Task.CompletedTask;
        await Task.WhenAll(stopping, node.DiscardInputAsync(), node.Port?.CompleteAsync() ?? Task.CompletedTask).ConfigureAwait(false);
    }

    private sealed class Receiving(Graph graph) : SinkStage<Frame>
    {
        public override void Process(ReadOnlySpan<Frame> input)
        {
            foreach (Frame frame in input)
            {
                graph.Receive(frame);
            }
        }
    }
}
