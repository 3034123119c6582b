using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Blocks;

/// <summary>Makes frames of seeded random bytes, for a transmitter.</summary>
[Block("random-payloads")]
public sealed record RandomPayloadsBlock : SourceBlock<Frame>
{
    /// <summary>The length of each.</summary>
    [Limits(1, 65536)]
    public required int Bytes { get; init; }

    /// <summary>How many to make; by default there is no end.</summary>
    [Limits(0, 1e15)]
    public long? Count { get; init; }

    /// <summary>Draws the bytes.</summary>
    public ulong Seed { get; init; } = 1;

    /// <inheritdoc/>
    public override SourceStage<Frame> Bind() => new Drawing(this);

    private sealed class Drawing(RandomPayloadsBlock block) : SourceStage<Frame>(new StreamFormat(0).With(new FrameLength(block.Bytes)))
    {
        public override async Task RunAsync(SourceOutput<Frame> output, CancellationToken stop)
        {
            var random = new RandomSource(block.Seed);
            for (long index = 0; index != block.Count && !stop.IsCancellationRequested; index++)
            {
                output.Items.Write(new Frame(index, Enumerable.Range(0, block.Bytes).Select(_ => (byte)random.Below(256)).ToArray()));
                await output.SendAsync(index).ConfigureAwait(false);
            }
        }
    }
}
