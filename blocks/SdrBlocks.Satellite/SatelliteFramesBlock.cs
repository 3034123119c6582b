namespace SdrBlocks.Satellite;

/// <summary>Takes a satellite's frames out of their blocks, reads AX.25's call signs, and counts the frames of each transmitter.</summary>
[Block("satellite-frames")]
public sealed record SatelliteFramesBlock : Block<Frame, Frame>
{
    /// <inheritdoc/>
    public override Stage<Frame, Frame> Bind(StreamFormat input) => new Unpacking(input);

    private sealed class Unpacking(StreamFormat format) : Stage<Frame, Frame>(format)
    {
        private readonly Dictionary<string, Counter> _counters = [];

        public override void Process(ReadOnlySpan<Frame> input, Output<Frame> output)
        {
            foreach (Frame frame in input)
            {
                output.Write(frame is { Ok: true, Fields: SatelliteFields { Framing: Framing framing } fields }
                    ? Unpack(frame, fields, framing)
                    : frame);
            }
        }

        private Frame Unpack(Frame frame, SatelliteFields fields, Framing framing)
        {
            if (framing.Unpack(frame.Content.ToArray()) is not byte[] content)
            {
                return frame with { Ok = false };
            }

            string name = fields.Transmitter;
            (_counters.GetValueOrDefault(name) ?? (_counters[name] = AddCounter($"of '{name}'"))).Add(1);
            return frame with { Content = content, Fields = framing.HasCallSigns ? fields.WithCallSigns(content) : fields };
        }
    }
}
