using SdrBlocks.Runtime.Execution;

namespace SdrBlocks.Runtime;

/// <summary>What a block is given while it is connected: its inputs, and the means to add its stage.</summary>
public sealed class Wiring
{
    private readonly string _name;

    internal Wiring(Graph graph, string name, IReadOnlyList<Port> inputs) => (Graph, _name, Inputs) = (graph, name, inputs);

    /// <summary>The graph, for a block that is made of others.</summary>
    public Graph Graph { get; }

    /// <summary>The inputs, in the order in which they were connected.</summary>
    public IReadOnlyList<Port> Inputs { get; }

    /// <summary>Refuses any input.</summary>
    public void RequireNoInput()
    {
        if (Inputs.Count > 0)
        {
            throw new ArgumentException($"It takes no input, but '{Inputs[0].Name}' is connected to it.");
        }
    }

    /// <summary>The only input, of any type.</summary>
    public Port Input() => Inputs.Count == 1 ? Inputs[0] : throw new ArgumentException($"It takes one input, but has {Inputs.Count}.");

    /// <summary>The only input, which must be of this type.</summary>
    public Port<T> Input<T>() => Input().As<T>();

    /// <summary>One or more inputs, which must all be of this type.</summary>
    public IReadOnlyList<Port<T>> AllInputs<T>() =>
        Inputs.Count > 0 ? [.. Inputs.Select(port => port.As<T>())] : throw new ArgumentException("It has no input.");

    /// <summary>Adds a source.</summary>
    public Port<T> Add<T>(SourceStage<T> stage) => Add<T>(stage, stage.Format, [], sender => new SourceNode<T>(_name, stage, sender));

    /// <summary>Adds a stage behind an input.</summary>
    public Port<TOut> Add<TIn, TOut>(Port<TIn> input, Stage<TIn, TOut> stage) =>
        Add<TOut>(stage, stage.Format, [input], sender => new StageNode<TIn, TOut>(_name, stage, input, sender));

    /// <summary>Adds a stage that runs on all cores behind an input.</summary>
    public Port<TOut> Add<TIn, TOut>(Port<TIn> input, ParallelStage<TIn, TOut> stage) =>
        Add<TOut>(stage, stage.Format, [input], sender => new ParallelNode<TIn, TOut>(_name, stage, input, sender));

    /// <summary>Adds a join behind inputs of one rate.</summary>
    public Port<TOut> Add<TIn, TOut>(IReadOnlyList<Port<TIn>> inputs, JoinStage<TIn, TOut> stage)
    {
        double rate = inputs[0].Format.Rate;
        if (inputs.FirstOrDefault(port => !(Math.Abs(port.Format.Rate - rate) < 1e-9 * rate)) is Port other)
        {
            throw new ArgumentException(
                $"Its inputs must have one rate, "
                + $"but '{inputs[0].Name}' gives {Numbers.Format(rate)} a second and '{other.Name}' {Numbers.Format(other.Format.Rate)}.");
        }

        // No buffer is enough for two branches of one source that drift apart.
        if (inputs.SelectMany(port => port.Paces).Distinct().GroupBy(pace => pace.Source)
            .FirstOrDefault(paces => paces.Count() > 1) is { } fork)
        {
            string pacer = fork.First(pace => pace.Pacer != pace.Source).Pacer.Name;
            throw new ArgumentException(
                $"Its inputs from '{fork.Key.Name}' would drift apart, because '{pacer}' changes the rate of only one.");
        }

        return Add<TOut>(stage, stage.Format, inputs, sender => new JoinNode<TIn, TOut>(_name, stage, inputs, sender));
    }

    /// <summary>Adds a sink behind an input.</summary>
    public void Add<T>(Port<T> input, SinkStage<T> stage) => Graph.Add(new SinkNode<T>(_name, stage, input));

    internal Port<T> AddMerge<T>(IReadOnlyList<Port<T>> inputs)
        where T : IMessage
    {
        foreach (Port input in inputs)
        {
            input.RequestProgress();
        }

        var stage = new MergeStage();
        return Add<T>(stage, inputs[0].Format, inputs, sender => new MergeNode<T>(_name, stage, inputs, sender));
    }

    private Port<T> Add<T>(Stage stage, StreamFormat format, IReadOnlyList<Port> inputs, Func<Sender<T>, Node> create)
    {
        Port<T> port = stage is ProcessingStage<T> processing
            ? new(
                Graph,
                _name,
                format with { IsReal = format.IsReal && processing.KeepsReal },
                inputs,
                processing.DelaySeconds(inputs[0].Format.Rate),
                processing.KeepsOwnTime || inputs[0].Format.Rate == 0)
            : new(Graph, _name, format, inputs, delay: 0, setsPace: false);
        Node node = create(port.Sender);
        node.Port = port;
        Graph.Add(node);
        return format.Rate is >= 0 and <= StreamFormat.MaxRate
            ? port
            : throw new ArgumentException(
                $"Its output would have a rate of {Numbers.Format(format.Rate)}; the limit is {Numbers.Format(StreamFormat.MaxRate)}.");
    }

    private sealed class MergeStage : Stage;
}
