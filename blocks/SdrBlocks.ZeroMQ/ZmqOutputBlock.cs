namespace SdrBlocks.ZeroMQ;

/// <summary>How an output sends its messages.</summary>
public enum ZmqOutputSocket
{
    /// <summary>To any number of SUB Sources, each of which loses what it does not read in time.</summary>
    Pub,

    /// <summary>To a PULL Source. A recording waits for it; a live input never does.</summary>
    Push,
}

/// <summary>Sends samples, soft bits or bits to one of GNU Radio's ZeroMQ sources, or frames as PDUs to a message source.</summary>
/// <remarks>A PDU's dictionary has the fields that --json prints.</remarks>
[Block("zmq-output")]
public sealed record ZmqOutputBlock : FrameOutputBlock
{
    /// <summary>Where to listen, as PORT or HOST:PORT. Only this machine can connect unless a host such as 0.0.0.0 is named.</summary>
    public required Endpoint Address { get; init; }

    /// <summary>pub for a SUB Source, push for a PULL Source.</summary>
    public ZmqOutputSocket Socket { get; init; }

    /// <summary>Listen at the address; false connects to a source that does.</summary>
    public bool Bind { get; init; } = true;

    /// <summary>Must match the source's Pass Tags. Sends rx_rate, rx_freq and rx_time, and the tags that came in.</summary>
    public bool Tags { get; init; }

    /// <summary>With pub and a recording, hold the first message until someone has subscribed.</summary>
    public bool Wait { get; init; }

    /// <summary>How samples are stored; by default as floats.</summary>
    public SampleFormat? Format { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    protected override string Verb => "sent";

    /// <inheritdoc/>
    protected override FrameWriter CreateWriter() => new PduWriter(new(this));

    /// <inheritdoc/>
    protected override void ConnectStream(Wiring wiring, Port input)
    {
        switch (input)
        {
            case Port<Complex32> samples:
                wiring.Add(samples, new StreamSender<Complex32>(this, samples));
                break;
            case Port<float> softBits:
                wiring.Add(softBits, new StreamSender<float>(this, softBits));
                break;
            case Port<byte> bits:
                wiring.Add(bits, new StreamSender<byte>(this, bits));
                break;
            default:
                throw new ArgumentException($"It cannot send {Port.NounFor(input.ItemType)}.");
        }
    }

    private sealed class PduWriter(Outlet outlet) : FrameWriter
    {
        public override void Start() => outlet.Open(Warn);

        public override bool Write(Frame frame, FrameOrigin origin) =>
            outlet.Send(Pdus.Write(frame, origin), origin.Format.IsLive, Stopping);

        public override void Finish() => outlet.Finish(Stopping);

        public override void Close() => outlet.Dispose();
    }
}
