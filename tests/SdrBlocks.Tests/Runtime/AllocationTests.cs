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
        Port end = flowgraph == "a diamond"
            ? graph.Join(new AddBlock(), input, input.Then(new FrequencyShiftBlock { Offset = 1e3 }))
            : Scripts.Shipped(flowgraph).Aggregate((Port)input, (port, block) => port.Then(block));
        List<long> allocated = new(capacity: 10 * Chunks);
        input.To(new EachChunk(() => allocated.Add(GC.GetTotalAllocatedBytes(precise: true))));
        graph.Run();

        // Pools still grow now and then, when a link first fills; an allocation for each chunk would show in every stretch.
        long[] stretches = [.. allocated.Chunk(50).Where(stretch => stretch.Length == 50).Select(stretch => stretch[^1] - stretch[0]).Order()];
        Assert.True(stretches.Length >= Chunks / 50 && graph.Report().Any(block => block.Name == end.Name));
        Assert.Equal(0, stretches[stretches.Length / 4]);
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
