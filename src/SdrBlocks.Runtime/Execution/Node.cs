using System.Diagnostics;

namespace SdrBlocks.Runtime.Execution;

/// <summary>A block at work: one async loop on the thread pool.</summary>
internal abstract class Node(string name, Stage stage, params IReadOnlyList<Port> from)
{
    public string Name { get; } = name;

    public Stage Stage { get; } = stage;

    public IReadOnlyList<Port> From { get; } = from;

    /// <summary>How full its fullest input is, from 0 to 1.</summary>
    public abstract double? QueueFill { get; }

    /// <summary>Its output; a sink has none.</summary>
    public Port? Port { get; set; }

    /// <summary>Runs until its inputs end. Only sources heed <paramref name="stop"/>.</summary>
    public abstract Task RunAsync(CancellationToken stop);

    /// <summary>After a failure or an early end: keeps the inputs moving until they end.</summary>
    public virtual Task DiscardInputAsync() => Task.CompletedTask;
}

internal sealed class SourceNode<T>(string name, SourceStage<T> stage, Sender<T> sender) : Node(name, stage)
{
    public override double? QueueFill => stage.QueueFill;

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

internal sealed class StageNode<TIn, TOut>(string name, Stage<TIn, TOut> stage, Port<TIn> from, Sender<TOut> sender)
    : Node(name, stage, from)
{
    /// <summary>A long chain of light stages is cut after so many, and still fills several cores.</summary>
    private const int StagesTogether = 3;

    /// <summary>
    /// A stage that has lately taken less than 20 µs for each piece runs on its sender's thread, where the items are still in the cache.
    /// Fetching them to a distant core can take longer than its work.
    /// </summary>
    private static readonly long LightTicks = Stopwatch.Frequency / 50_000;

    private readonly Link<TIn> _link = from.Sender.AddLink(isDirect: from.Lineage().Count % StagesTogether != 0);

    public override double? QueueFill => _link.Fill;

    public override async Task RunAsync(CancellationToken stop)
    {
        (double inputRate, double outputRate) = (from.Format.Rate, stage.Format.Rate);
        double delay = stage.DelaySeconds(inputRate), ratio = inputRate > 0 ? outputRate / inputRate : 0;
        var relay = new EventRelay<TOut>(stage, sender.Output, stage.KeepsOwnTime ? 0 : ratio);
        var input = new ChunkCursor<TIn>();

        // A stage that multiplies the rate gets its input in smaller pieces, so that its chunks stay the usual size.
        int most = ratio > 1 ? (int)Math.Ceiling(Chunk<TOut>.UsualItems / ratio) : stage.MostItems;
        long slowest = 8 * LightTicks;
        for (bool isOpen = true; isOpen;)
        {
            ValueTask<bool> waiting = _link.Reader.WaitToReadAsync(CancellationToken.None);
            bool isWoken = _link.IsDirect && !waiting.IsCompleted;
            isOpen = await waiting.ConfigureAwait(false);
            if (isWoken && (!isOpen || slowest > LightTicks))
            {
                await Task.Yield();
            }

            while (_link.Reader.TryRead(out Chunk<TIn>? chunk))
            {
                input.Add(chunk);
                relay.Relay(input);
                while (input.Peek() is { IsEmpty: false } items)
                {
                    (int count, long start) = (Math.Min(items.Length, most), Stopwatch.GetTimestamp());
                    stage.Process(items.Span[..count], sender.Output);
                    input.Skip(count);
                    relay.Relay(input);
                    stage.CountWork(start);
                    slowest = Math.Max(Stopwatch.GetTimestamp() - start, slowest - (slowest >> 3));
                    await stage.PauseAsync().ConfigureAwait(false);
                    if (count < items.Length)
                    {
                        await sender.SendAsync(double.NegativeInfinity).ConfigureAwait(false);
                    }
                }

                await sender.SendAsync(input.Progress - delay).ConfigureAwait(false);
            }
        }

        long flushing = Stopwatch.GetTimestamp();
        relay.Flush();
        stage.CountWork(flushing);
    }

    public override Task DiscardInputAsync() => _link.DiscardAsync();
}

internal sealed class SinkNode<T>(string name, SinkStage<T> stage, Port<T> from) : Node(name, stage, from)
{
    private readonly Link<T> _link = from.Sender.AddLink();

    public override double? QueueFill => _link.Fill;

    public override async Task RunAsync(CancellationToken stop)
    {
        var input = new ChunkCursor<T>();
        while (await _link.Reader.WaitToReadAsync(CancellationToken.None).ConfigureAwait(false))
        {
            while (_link.Reader.TryRead(out Chunk<T>? chunk))
            {
                long start = Stopwatch.GetTimestamp();
                input.Deliver(chunk, stage);
                stage.CountWork(start);
                await stage.FlushAsync().ConfigureAwait(false);
            }
        }

        stage.Finish();
    }

    public override Task DiscardInputAsync() => _link.DiscardAsync();
}
