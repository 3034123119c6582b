namespace SdrBlocks.Gsm;

/// <summary>Reads a BCCH block's system information: its type, and the MCC, MNC, LAC and cell id where it has them.</summary>
/// <remarks>Any other message is dropped, and a failed block that looks like one has its bytes set to 0.</remarks>
[Block("gsm-messages")]
public sealed record GsmMessagesBlock : Block<Frame, Frame>
{
    /// <inheritdoc/>
    public override Stage<Frame, Frame> Bind(StreamFormat input) => new Parsing(input);

    private sealed class Parsing(StreamFormat format) : Stage<Frame, Frame>(format)
    {
        public override void Process(ReadOnlySpan<Frame> input, Output<Frame> output)
        {
            foreach (Frame frame in input)
            {
                if (frame is not { Fields: GsmFields fields, Content.Length: SystemInformation.Octets })
                {
                    output.Write(frame);
                }
                else if (SystemInformation.IsBroadcast(frame.Content.Span))
                {
                    output.Write(frame.Ok ? frame with { Fields = SystemInformation.Parse(frame.Content.Span, fields) } : frame);
                }
                else if (!frame.Ok)
                {
                    // The last guess may be a near copy of what is not public.
                    output.Write(frame with { Content = new byte[SystemInformation.Octets] });
                }
            }
        }
    }
}
