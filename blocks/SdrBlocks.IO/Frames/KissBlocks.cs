namespace SdrBlocks.IO;

/// <summary>Writes frames to a KISS file, as telemetry decoders read them.</summary>
[Block("kiss-output")]
public sealed record KissOutputBlock : FrameOutputBlock
{
    /// <summary>The file, or - for standard output.</summary>
    public required string Path { get; init; }

    /// <summary>Put a time frame, as gr-satellites does, before each frame whose time is known.</summary>
    public bool Times { get; init; } = true;

    /// <inheritdoc/>
    protected override FrameWriter CreateWriter() =>
        new FrameFile(Path, [], (frame, origin) => Kiss.Encode(frame.Content.Span, Times ? origin.UtcOf(frame) : null));
}

/// <summary>Serves frames as KISS over TCP. A client that does not keep up loses frames, and holds nothing up.</summary>
[Block("kiss-server")]
public sealed record KissServerBlock : FrameOutputBlock
{
    /// <summary>Where to listen, as PORT or HOST:PORT. Only this machine can connect unless a host such as 0.0.0.0 is named.</summary>
    public Endpoint Address { get; init; } = Endpoint.Parse("8100");

    /// <summary>Put a time frame, as gr-satellites does, before each frame whose time is known.</summary>
    public bool Times { get; init; } = true;

    /// <summary>With a recording, hold the first frame until a client has connected.</summary>
    public bool Wait { get; init; }

    /// <inheritdoc/>
    protected override string Verb => "served";

    /// <inheritdoc/>
    protected override FrameWriter CreateWriter() => new Serving(this);

    private sealed class Serving(KissServerBlock block) : FrameWriter
    {
        private const int QueuedFrames = 4096;

        private Broadcaster? _server;

        public override void Start()
        {
            _server = new(block.Address.WithDefaultPort(8100), QueuedFrames, Warn);
            _server.Open();
        }

        public override bool Write(Frame frame, FrameOrigin origin)
        {
            if (block.Wait && !origin.Format.IsLive)
            {
                _server!.WaitForFirstPeer(Stopping);
            }

            return _server!.SendToAll(Kiss.Encode(frame.Content.Span, block.Times ? origin.UtcOf(frame) : null));
        }

        public override void Finish() => _server!.Drain(Stopping);

        public override void Close() => _server?.Dispose();
    }
}
