using SdrBlocks.Runtime;

namespace Plugin;

/// <summary>Cuts each frame to a length.</summary>
[Block("frame-length")]
public sealed record FrameLengthBlock : Block<Frame, Frame>
{
    /// <summary>The bytes to keep.</summary>
    [Limits(1, 65536)]
    public required int Bytes { get; init; }

    /// <inheritdoc/>
    public override Stage<Frame, Frame> Bind(StreamFormat input) => new Cutting(input, Bytes);

    private sealed class Cutting(StreamFormat format, int bytes) : Stage<Frame, Frame>(format)
    {
        public override void Process(ReadOnlySpan<Frame> input, Output<Frame> output)
        {
            foreach (Frame frame in input)
            {
                output.Write(frame with { Content = frame.Content[..Math.Min(bytes, frame.Content.Length)] });
            }
        }
    }
}
