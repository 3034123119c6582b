using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Blocks;

/// <summary>Codes frames into bursts, and gives each sender's symbols or chips as a channel of its own.</summary>
/// <remarks>Users take the frames in turn. Those that are left over at the end, and fill no burst, are not sent.</remarks>
[Block("burst-builder")]
public sealed record BurstBuilderBlock : Block<Frame, Complex32>
{
    /// <summary>The burst.</summary>
    public required BurstSettings Burst { get; init; }

    /// <summary>The rate of the symbols; with spreading, of the chips.</summary>
    [Unit("baud")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public required double Baud { get; init; }

    /// <summary>The silence before and after each burst.</summary>
    [Unit("symbols")]
    [Limits(0, 4096)]
    public int Gap { get; init; } = 20;

    /// <inheritdoc/>
    public override Stage<Frame, Complex32> Bind(StreamFormat input)
    {
        IBurstPlan plan = Burst.Create();
        int senders = plan.Outline.Senders;
        StreamFormat format = input.Derive(Baud * senders).With(new Signal(Baud)) with { Channels = senders };
        return input.Get<FrameLength>()?.Bytes == Burst.Bytes
            ? new Building(format, plan, Gap)
            : throw new ArgumentException($"It needs frames of {Burst.Bytes} bytes, as random-payloads gives them.");
    }

    private sealed class Building(StreamFormat format, IBurstPlan plan, int gap) : Stage<Frame, Complex32>(format)
    {
        private readonly List<ReadOnlyMemory<byte>> _payloads = [];
        private readonly Complex32[] _silence = new Complex32[gap * plan.Outline.Chips * plan.Outline.Senders];

        public override void Process(ReadOnlySpan<Frame> input, Output<Complex32> output)
        {
            foreach (Frame frame in input)
            {
                _payloads.Add(frame.Content);
                if (_payloads.Count == plan.Outline.Frames)
                {
                    output.Write([.. _silence, .. plan.Modulate(_payloads), .. _silence]);
                    _payloads.Clear();
                }
            }
        }
    }
}
