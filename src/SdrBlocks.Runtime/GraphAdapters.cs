using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace SdrBlocks.Runtime;

/// <summary>Lets a program feed a graph and read from it.</summary>
public static class GraphAdapters
{
    /// <summary>Feeds a graph from pieces of any size. Each is copied before the next is asked for, so its memory can be reused.</summary>
    public static Port<T> From<T>(this Graph graph, IAsyncEnumerable<ReadOnlyMemory<T>> pieces, StreamFormat format) =>
        graph.From(new ProgramInput<T>(pieces, format));

    /// <summary>Feeds a graph from a channel, until that is completed.</summary>
    public static Port<T> From<T>(this Graph graph, ChannelReader<ReadOnlyMemory<T>> pieces, StreamFormat format) =>
        graph.From(pieces.ReadAllAsync(), format);

    /// <summary>Feeds a graph from an array.</summary>
    public static Port<T> From<T>(this Graph graph, T[] items, StreamFormat format) =>
        graph.From(new ReadOnlyMemory<T>[] { items }.ToAsyncEnumerable(), format);

    /// <summary>
    /// Gives a port's items to a channel, which is completed with the port. The graph waits for the reader, so read to the end.
    /// </summary>
    public static ChannelReader<T> ToChannel<T>(this Port<T> port, int capacity = 1024) =>
        ProgramOutput<T, T>.Connect(port, capacity, (items, queue) =>
        {
            foreach (T item in items)
            {
                queue.Enqueue(item);
            }
        });

    /// <summary>As <see cref="ToChannel"/>, in arrays of any size, which is far cheaper for samples.</summary>
    public static ChannelReader<T[]> ToArrayChannel<T>(this Port<T> port, int capacity = 16) =>
        ProgramOutput<T, T[]>.Connect(port, capacity, (items, queue) => queue.Enqueue(items.ToArray()));

    /// <summary>Runs the port's graph, and yields the port's items. Leaving the loop early stops the graph.</summary>
    /// <param name="port">The output to read.</param>
    /// <param name="stop">Stops the sources; the items already on their way still come.</param>
    /// <exception cref="BlockFailedException">A block failed. It is thrown after the last item.</exception>
    public static async IAsyncEnumerable<T> RunAsync<T>(this Port<T> port, [EnumeratorCancellation] CancellationToken stop = default)
    {
        ChannelReader<T[]> reader = port.ToArrayChannel();
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task run = port.Graph.RunAsync(stopping.Token);
        if (run.IsCompleted)
        {
            // A block that could not start will never complete the channel.
            await run.ConfigureAwait(false);
        }

        try
        {
            await foreach (T[] items in reader.ReadAllAsync(CancellationToken.None).ConfigureAwait(false))
            {
                foreach (T item in items)
                {
                    yield return item;
                }
            }
        }
        finally
        {
            if (!reader.Completion.IsCompleted)
            {
                await stopping.CancelAsync().ConfigureAwait(false);
                await reader.ReadAllAsync(CancellationToken.None).CountAsync(CancellationToken.None).ConfigureAwait(false);
            }

            await run.ConfigureAwait(false);
        }
    }

    private sealed record ProgramInput<T>(IAsyncEnumerable<ReadOnlyMemory<T>> Pieces, StreamFormat Format) : SourceBlock<T>
    {
        public override SourceStage<T> Bind() => new Feeder(Pieces, Format);

        private sealed class Feeder(IAsyncEnumerable<ReadOnlyMemory<T>> pieces, StreamFormat format) : SourceStage<T>(format)
        {
            public override async Task RunAsync(SourceOutput<T> output, CancellationToken stop)
            {
                await foreach (ReadOnlyMemory<T> piece in pieces.WithCancellation(stop).ConfigureAwait(false))
                {
                    for (int start = 0; start < piece.Length; start += output.ChunkItems)
                    {
                        stop.ThrowIfCancellationRequested();
                        ReadOnlySpan<T> items = piece.Span.Slice(start, Math.Min(output.ChunkItems, piece.Length - start));
                        output.Items.Write(items);
                        await output.SendAsync(typeof(T).IsValueType ? null : (items[^1] as IMessage)?.Time).ConfigureAwait(false);
                    }
                }
            }
        }
    }

    private sealed record ProgramOutput<T, TItem>(ChannelWriter<TItem> Writer, Action<ReadOnlySpan<T>, Queue<TItem>> Convert) : SinkBlock<T>
    {
        public static ChannelReader<TItem> Connect(Port<T> port, int capacity, Action<ReadOnlySpan<T>, Queue<TItem>> convert)
        {
            var channel = Channel.CreateBounded<TItem>(capacity);
            port.To(new ProgramOutput<T, TItem>(channel.Writer, convert));
            return channel.Reader;
        }

        public override SinkStage<T> Bind(StreamFormat input) => new Forwarder(this);

        private sealed class Forwarder(ProgramOutput<T, TItem> block) : SinkStage<T>, IDisposable
        {
            private readonly Queue<TItem> _waiting = new();

            public override void Process(ReadOnlySpan<T> input) => block.Convert(input, _waiting);

            public override async ValueTask FlushAsync()
            {
                while (_waiting.TryDequeue(out TItem? item))
                {
                    await block.Writer.WriteAsync(item).ConfigureAwait(false);
                }
            }

            public override void Finish() => Dispose();

            public void Dispose() => block.Writer.TryComplete();
        }
    }
}
