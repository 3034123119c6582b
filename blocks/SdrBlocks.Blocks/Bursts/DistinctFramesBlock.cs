namespace SdrBlocks.Blocks;

/// <summary>Passes each transmission once, where a finder has offered it several times.</summary>
/// <remarks>
/// A frame is dropped if it begins inside a good one with the same bytes, or if it failed and begins inside the one before it.
/// Equal frames that follow each other are all kept.
/// </remarks>
[Block("distinct-frames")]
public sealed record DistinctFramesBlock : Block<Frame, Frame>
{
    /// <inheritdoc/>
    public override Stage<Frame, Frame> Bind(StreamFormat input) => new Sifting(input);

    private sealed class Sifting(StreamFormat format) : Stage<Frame, Frame>(format)
    {
        /// <summary>Frames that share a flag overlap a little.</summary>
        private const double Inside = 0.8;

        private readonly List<Frame> _open = [];

        public override void Process(ReadOnlySpan<Frame> input, Output<Frame> output)
        {
            foreach (Frame frame in input)
            {
                _open.RemoveAll(earlier => !(frame.Time < earlier.Time + (Inside * earlier.Duration)));
                bool isNew = frame.Ok
                    ? !_open.Exists(earlier => earlier.Ok && earlier.Content.Span.SequenceEqual(frame.Content.Span))
                    : _open.Count == 0 && frame.Duration != 0;
                if (isNew)
                {
                    _open.Add(frame);
                    output.Write(frame);
                }
            }
        }

        public override void Flush(Output<Frame> output) => _open.Clear();
    }
}
