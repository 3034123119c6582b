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
    private BlockFailedException? _failure;
    private int _runningSinks;
    private bool _started;

    /// <summary>Reports damage that the run survives, from any thread.</summary>
    public event Action<string>? Warning;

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
        if (_started || inputs.Any(port => port.Graph != this))
        {
            throw new InvalidOperationException("Blocks are connected within one graph, and before it runs.");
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

            return _outputs[name] = block.Connect(new(this, name, inputs));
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
        if (_started)
        {
            throw new InvalidOperationException("A graph runs once.");
        }

        (_started, _runningSinks) = (true, _nodes.Count(node => node.Port is null));
        _nodes.ForEach(node => node.Stage.Start());
        using CancellationTokenRegistration registration = stop.Register(_stop.Cancel);
        await Task.WhenAll(_nodes.Select(node => Task.Run(() => SuperviseAsync(node), CancellationToken.None))).ConfigureAwait(false);
        if (_failure is not null)
        {
            throw _failure;
        }
    }

    /// <summary>What each block has sent and counted so far, from the sources on.</summary>
    public IReadOnlyList<BlockReport> Report() =>
    [
        .. _nodes.Select(node => new BlockReport(node.Name, node.Port?.ItemType, node.Port?.Count ?? 0, node.Stage.Counters)
        {
            Progress = node.Stage.Progress,
            Status = node.Stage.Status,
        }),
    ];

    /// <summary>Closes what the blocks have opened.</summary>
    public void Dispose()
    {
        foreach (IDisposable stage in _nodes.Select(node => node.Stage).OfType<IDisposable>())
        {
            stage.Dispose();
        }

        _stop.Dispose();
    }

    internal void Add(Node node)
    {
        node.Stage.Warning = message => Warning?.Invoke(message);
        node.Stage.Stopping = _stop.Token;
        _nodes.Add(node);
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
}

/// <summary>One line of the closing summary.</summary>
/// <param name="Name">The block.</param>
/// <param name="ItemType">What it sends; null for a sink.</param>
/// <param name="Sent">How many it has sent.</param>
/// <param name="Counters">What else it counts.</param>
public sealed record BlockReport(string Name, Type? ItemType, long Sent, IReadOnlyList<Counter> Counters)
{
    /// <summary>Its <see cref="Stage.Progress"/>.</summary>
    public double? Progress { get; init; }

    /// <summary>Its <see cref="Stage.Status"/>.</summary>
    public string? Status { get; init; }
}
