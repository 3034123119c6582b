namespace SdrBlocks.Runtime.Execution;

/// <summary>A block at work: one async loop on the thread pool.</summary>
internal abstract class Node(string name, Stage stage)
{
    public string Name { get; } = name;

    public Stage Stage { get; } = stage;

    /// <summary>Its output; a sink has none.</summary>
    public Port? Port { get; set; }

    /// <summary>Runs until its inputs end. Only sources heed <paramref name="stop"/>.</summary>
    public abstract Task RunAsync(CancellationToken stop);

    /// <summary>After a failure or an early end: keeps the inputs moving until they end.</summary>
    public virtual Task DiscardInputAsync() => Task.CompletedTask;
}

internal sealed class SourceNode<T>(string name, SourceStage<T> stage, Sender<T> sender) : Node(name, stage)
{
    public override async Task RunAsync(CancellationToken stop)
    {
        try
        {
            await stage.RunAsync(new(sender), stop).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Stopping is a source's ordinary end.
        }
    }
}

internal sealed class StageNode<TIn, TOut>(string name, Stage<TIn, TOut> stage, Port<TIn> from, Sender<TOut> sender) : Node(name, stage)
{
    private readonly Link<TIn> _link = from.Sender.AddLink();

    public override async Task RunAsync(CancellationToken stop)
    {
        (double inputRate, double outputRate) = (from.Format.Rate, stage.Format.Rate);
        double delay = stage.DelaySeconds(inputRate), ratio = inputRate > 0 ? outputRate / inputRate : 0;
        var relay = new EventRelay<TOut>(stage, sender.Output, stage.KeepsOwnTime ? 0 : ratio);
        var input = new ChunkCursor<TIn>();

        // A stage that multiplies the rate gets its input in smaller pieces, so that its chunks stay the usual size.
        int most = ratio > 1 ? (int)Math.Ceiling(Chunk<TOut>.UsualItems / ratio) : stage.MostItems;
        while (await _link.Reader.WaitToReadAsync(CancellationToken.None).ConfigureAwait(false))
        {
            while (_link.Reader.TryRead(out Chunk<TIn>? chunk))
            {
                input.Add(chunk);
                relay.Relay(input);
                while (input.Peek() is { IsEmpty: false } items)
                {
                    int count = Math.Min(items.Length, most);
                    stage.Process(items.Span[..count], sender.Output);
                    input.Skip(count);
                    relay.Relay(input);
                    await stage.PauseAsync().ConfigureAwait(false);
                    if (count < items.Length)
                    {
                        await sender.SendAsync(double.NegativeInfinity).ConfigureAwait(false);
                    }
                }

                await sender.SendAsync(input.Progress - delay).ConfigureAwait(false);
            }
        }

        relay.Flush();
    }

    public override Task DiscardInputAsync() => _link.DiscardAsync();
}

internal sealed class SinkNode<T>(string name, SinkStage<T> stage, Port<T> from) : Node(name, stage)
{
    private readonly Link<T> _link = from.Sender.AddLink();

    public override async Task RunAsync(CancellationToken stop)
    {
        var input = new ChunkCursor<T>();
        while (await _link.Reader.WaitToReadAsync(CancellationToken.None).ConfigureAwait(false))
        {
            while (_link.Reader.TryRead(out Chunk<T>? chunk))
            {
                input.Add(chunk);
                Deliver(input);
                await stage.FlushAsync().ConfigureAwait(false);
            }
        }

        stage.Finish();
    }

    public override Task DiscardInputAsync() => _link.DiscardAsync();

    private void Deliver(ChunkCursor<T> input)
    {
        while (true)
        {
            bool isEvent = input.TryTakeEvent(out Mark? mark);
            if (mark is Gap)
            {
                input.Restart();
            }

            stage.Locate(input.Position, input.Clock);
            if (mark is not null)
            {
                stage.OnMark(mark);
            }
            else if (!isEvent)
            {
                ReadOnlySpan<T> items = input.Peek().Span;
                if (items.IsEmpty)
                {
                    return;
                }

                stage.Process(items);
                input.Skip(items.Length);
            }
        }
    }
}
