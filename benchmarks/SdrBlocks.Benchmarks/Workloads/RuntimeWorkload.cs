using SdrBlocks.Runtime;

namespace SdrBlocks.Benchmarks;

/// <summary>A source of zeros, ten blocks that each copy every sample, and a sink that counts them.</summary>
internal static class RuntimeWorkload
{
    private const int Samples = 1 << 25, Copies = 10;

    /// <summary>Each link holds four chunks, and each block one more that it reads and one that it writes.</summary>
    private const int ChunksInFlight = 6 * (Copies + 1);

    public static Measurement Run()
    {
        (int wrongRuns, int chunkItems) = (0, 0);
        var timing = Timing.Of(Samples, () =>
        {
            long counted = 0;
            using var graph = new Graph();
            Port<Complex32> port = graph.From(new Zeros(items => chunkItems = items));
            for (int copy = 0; copy < Copies; copy++)
            {
                port = port.Then(new Copy());
            }

            port.To(new Count(items => counted += items));
            graph.RunAsync().GetAwaiter().GetResult();
            wrongRuns += counted == Samples ? 0 : 1;
        });
        return new(timing, "Msample/s", wrongRuns, 0, ChunksInFlight * chunkItems);
    }

    private sealed record Zeros(Action<int> ReportChunkItems) : SourceBlock<Complex32>
    {
        public override SourceStage<Complex32> Bind() => new Making(ReportChunkItems);

        private sealed class Making(Action<int> reportChunkItems) : SourceStage<Complex32>(new(1e6))
        {
            public override async Task RunAsync(SourceOutput<Complex32> output, CancellationToken stop)
            {
                reportChunkItems(output.ChunkItems);
                for (int sent = 0; sent < Samples; sent += output.ChunkItems)
                {
                    output.Items.GetSpan(output.ChunkItems)[..output.ChunkItems].Clear();
                    output.Items.Advance(output.ChunkItems);
                    await output.SendAsync();
                }
            }
        }
    }

    private sealed record Copy : Block<Complex32, Complex32>
    {
        public override Stage<Complex32, Complex32> Bind(StreamFormat input) => new Copying(input);

        private sealed class Copying(StreamFormat format) : Stage<Complex32, Complex32>(format)
        {
            public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output) => output.Write(input);
        }
    }

    private sealed record Count(Action<int> Add) : SinkBlock<Complex32>
    {
        public override SinkStage<Complex32> Bind(StreamFormat input) => new Counting(Add);

        private sealed class Counting(Action<int> add) : SinkStage<Complex32>
        {
            public override void Process(ReadOnlySpan<Complex32> input) => add(input.Length);
        }
    }
}
