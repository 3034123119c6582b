using System.Collections.Concurrent;
using System.Diagnostics;
using System.Threading.Channels;

namespace SdrBlocks.Runtime.Execution;

/// <summary>Works on independent messages on all cores, and sends the results in the order in which they came.</summary>
internal sealed class ParallelNode<TIn, TOut>(string name, ParallelStage<TIn, TOut> stage, Port<TIn> from, Sender<TOut> sender)
    : Node(name, stage, from)
{
    /// <summary>Most entries are false candidates or chunks' ends, so it takes many for each core to have a hard burst.</summary>
    private const int EntriesForEachCore = 16;

    private readonly Link<TIn> _link = from.Sender.AddLink();
    private readonly ConcurrentBag<Func<TIn, TOut>> _idleWorkers = [];
    private readonly Channel<Entry> _inOrder = Channel.CreateBounded<Entry>(
        new BoundedChannelOptions(EntriesForEachCore * Environment.ProcessorCount) { SingleReader = true, SingleWriter = true });

    private Task _dispatching = Task.CompletedTask;
    private volatile bool _discarding;

    public override double? QueueFill => _link.Fill;

    public override async Task RunAsync(CancellationToken stop)
    {
        _dispatching = Task.Run(DispatchAsync, CancellationToken.None);
        while (await _inOrder.Reader.WaitToReadAsync(CancellationToken.None).ConfigureAwait(false))
        {
            while (_inOrder.Reader.TryRead(out Entry entry))
            {
                if (entry.Work is not null)
                {
                    sender.Output.Write(await entry.Work.ConfigureAwait(false));
                }
                else if (entry.Mark is not null)
                {
                    sender.Output.Mark(entry.Mark);
                }

                await sender.SendAsync(entry.Progress).ConfigureAwait(false);
            }
        }
    }

    public override async Task DiscardInputAsync()
    {
        _discarding = true;
        await foreach (Entry entry in _inOrder.Reader.ReadAllAsync().ConfigureAwait(false))
        {
            await (entry.Work ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await _dispatching.ConfigureAwait(false);
    }

    private async Task DispatchAsync()
    {
        var input = new ChunkCursor<TIn>();
        while (await _link.Reader.WaitToReadAsync().ConfigureAwait(false))
        {
            while (_link.Reader.TryRead(out Chunk<TIn>? chunk))
            {
                input.Add(chunk);
                Entry entry;
                do
                {
                    entry = Next(input);
                    await _inOrder.Writer.WriteAsync(entry).ConfigureAwait(false);
                }
                while (!entry.EndsChunk);
            }
        }

        _inOrder.Writer.Complete();
    }

    private Entry Next(ChunkCursor<TIn> input)
    {
        if (input.TryTakeEvent(out Mark? mark))
        {
            return new(Mark: mark);
        }

        if (input.Held == 0)
        {
            return new(Progress: input.Progress, EndsChunk: true);
        }

        TIn item = input.Peek().Span[0];
        input.Skip(1);
        return new(_discarding ? null : Start(item));
    }

    private Task<TOut> Start(TIn item) => Task.Run(() =>
    {
        long start = Stopwatch.GetTimestamp();
        Func<TIn, TOut> worker = _idleWorkers.TryTake(out Func<TIn, TOut>? idle) ? idle : stage.CreateWorker();
        TOut result = worker(item);
        _idleWorkers.Add(worker);
        stage.CountWork(start);
        return result;
    });

    private readonly record struct Entry(
        Task<TOut>? Work = null, Mark? Mark = null, double Progress = double.NegativeInfinity, bool EndsChunk = false);
}
