namespace SdrBlocks.Runtime;

/// <summary>
/// A block is an immutable record of its parameters. That one definition serves C#, flowgraph files and help:
/// property names become keys, attributes give units and limits, and the XML summaries are the help text.
/// </summary>
/// <remarks>
/// Derive from a typed subclass; derive from this one for a block that adapts to its input's type or is made of other blocks.
/// Refuse a parameter with a <see cref="ParameterException"/>, and an input with any <see cref="ArgumentException"/>.
/// </remarks>
public abstract record Block
{
    /// <summary>The block's name in messages and for --dump; by default its type's, with a number from the second on.</summary>
    public string? Id { get; init; }

    /// <summary>Whether it understands an input of several <see cref="StreamFormat.Channels"/>. If not, one is refused.</summary>
    protected internal virtual bool TakesChannels => false;

    /// <summary>Adds the block's stages to the graph, and returns its output if it has one.</summary>
    protected internal abstract Port? Connect(Wiring wiring);
}

/// <summary>A block with one input and one output.</summary>
public abstract record Block<TIn, TOut> : Block
{
    /// <summary>Checks the parameters against the input, and makes the stage.</summary>
    public abstract Stage<TIn, TOut> Bind(StreamFormat input);

    /// <inheritdoc/>
    protected internal sealed override Port Connect(Wiring wiring)
    {
        Port<TIn> input = Prepare(wiring.Input<TIn>());
        return wiring.Add(input, Bind(input.Format));
    }

    /// <summary>May put other blocks in front of this one, where the input lacks something that it needs.</summary>
    protected virtual Port<TIn> Prepare(Port<TIn> input) => input;
}

/// <summary>A block that turns independent messages into others, on all cores.</summary>
public abstract record ParallelBlock<TIn, TOut> : Block
{
    /// <summary>Checks the parameters against the input, and makes the stage.</summary>
    public abstract ParallelStage<TIn, TOut> Bind(StreamFormat input);

    /// <inheritdoc/>
    protected internal sealed override Port Connect(Wiring wiring)
    {
        Port<TIn> input = wiring.Input<TIn>();
        return wiring.Add(input, Bind(input.Format));
    }
}

/// <summary>A block with several inputs of one rate.</summary>
public abstract record JoinBlock<TIn, TOut> : Block
{
    /// <summary>Checks the parameters against the inputs, and makes the stage.</summary>
    public abstract JoinStage<TIn, TOut> Bind(IReadOnlyList<StreamFormat> inputs);

    /// <inheritdoc/>
    protected internal sealed override Port Connect(Wiring wiring)
    {
        IReadOnlyList<Port<TIn>> inputs = wiring.AllInputs<TIn>();
        return wiring.Add(inputs, Bind([.. inputs.Select(port => port.Format)]));
    }
}

/// <summary>A block without an input.</summary>
public abstract record SourceBlock<T> : Block
{
    /// <summary>Checks the parameters, and makes the stage.</summary>
    public abstract SourceStage<T> Bind();

    /// <inheritdoc/>
    protected internal sealed override Port Connect(Wiring wiring)
    {
        wiring.RequireNoInput();
        return wiring.Add(Bind());
    }
}

/// <summary>A block without an output.</summary>
public abstract record SinkBlock<T> : Block
{
    /// <summary>Checks the parameters against the input, and makes the stage.</summary>
    public abstract SinkStage<T> Bind(StreamFormat input);

    /// <inheritdoc/>
    protected internal sealed override Port? Connect(Wiring wiring)
    {
        Port<T> input = wiring.Input<T>();
        wiring.Add(input, Bind(input.Format));
        return null;
    }
}
