using System.Runtime.InteropServices;
using SdrBlocks.Blocks;
using SdrBlocks.Core.Simulation;
using SdrBlocks.IO;

namespace SdrBlocks.Tests.Runtime;

/// <summary>These count the whole process's allocations, so nothing else may run beside them.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(AllocationTests))]
public sealed class AllocationTests
{
    private const int Chunks = 1000, ChunkSamples = 8192;

    [Theory]
    [InlineData("gsm-bcch")]
    [InlineData("qpsk-link")]
    [InlineData("a diamond")]
    public void Nothing_is_allocated_for_each_chunk_from_a_file_on(string flowgraph)
    {
        using var folder = new TemporaryFolder();
        var random = new RandomSource(1);
        string path = folder.Write("noise.cs8", MemoryMarshal.AsBytes<ulong>(Signals.Make(Chunks * ChunkSamples / 4, _ => random.Next())));
        using var graph = new Graph();
        Port<Complex32> input = graph.From(new InputBlock { Path = path, SampleRate = 1e6 });
        _ = flowgraph == "a diamond"
            ? graph.Join(new AddBlock(), input, input.Then(new FrequencyShiftBlock { Offset = 1e3 }))
            : input.Then(Scripts.Shipped(flowgraph));
        List<long> allocated = new(capacity: 10 * Chunks);
        input.To(new EachChunk(() => allocated.Add(GC.GetTotalAllocatedBytes(precise: true))));
        graph.Run();

        // Pools still grow now and then, when a link first fills; an allocation for each chunk would show in every stretch.
        long[] stretches =
            [.. allocated.Chunk(50).Where(stretch => stretch.Length == 50).Select(stretch => stretch[^1] - stretch[0]).Order()];
        Assert.InRange(stretches.Length, Chunks / 50, Chunks);
        Assert.Equal(0, stretches[stretches.Length / 4]);
    }

    [Theory]
    [InlineData("gsm-bcch", 400e3)]
    [InlineData("qpsk-link", 120e3)]
    public void With_a_signal_the_allocations_follow_the_frames_and_not_the_chunks(string flowgraph, double rate)
    {
        Complex32[] signal = [.. Scripts.Chain<Complex32>(Scripts.Shipped($"{flowgraph}-transmitter", "frames=400")).Items];
        long Allocated(int pieceSamples)
        {
            ReadOnlyMemory<Complex32>[] pieces = [.. signal.Chunk(pieceSamples).Select(piece => (ReadOnlyMemory<Complex32>)piece)];
            using var graph = new Graph();
            Trace<Frame> frames =
                graph.From(pieces.ToAsyncEnumerable(), new StreamFormat(rate)).Then(Scripts.Shipped(flowgraph)).As<Frame>().Listen();
            long before = GC.GetTotalAllocatedBytes(precise: true);
            graph.Run();
            Assert.Contains(frames.Items, frame => frame.Ok);
            return GC.GetTotalAllocatedBytes(precise: true) - before;
        }

        // The smallest object has 24 bytes.
        long inFewChunks = Allocated(64);
        Assert.InRange(Allocated(1) - inFewChunks, long.MinValue, 12L * signal.Length);
    }

    private sealed record EachChunk(Action Action) : SinkBlock<Complex32>
    {
        public override SinkStage<Complex32> Bind(StreamFormat input) => new Calling(Action);

        private sealed class Calling(Action action) : SinkStage<Complex32>
        {
            public override void Process(ReadOnlySpan<Complex32> input) => action();
        }
    }
}
