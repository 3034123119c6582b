using System.Net.Sockets;

namespace SdrBlocks.IO;

/// <summary>Takes samples from UDP datagrams, by default the audio that gqrx sends: s16, mono, 48 kHz.</summary>
/// <remarks>On the command line it is udp://HOST:PORT. A pause of the sender is a gap; a lost datagram cannot be seen.</remarks>
[Block("udp-input")]
public sealed record UdpInputBlock : SignalInputBlock
{
    private const int UsualPort = 7355;

    /// <summary>Where to listen. Only this machine can send unless a host such as 0.0.0.0 is named.</summary>
    public Endpoint Address { get; init; } = Endpoint.Parse($"{UsualPort}");

    /// <summary>How the samples are stored; by default s16, or f32 for soft bits.</summary>
    public SampleFormat? Format { get; init; }

    /// <summary>The channels; 2 for gqrx's stereo.</summary>
    [Limits(1, Recording.MaxChannels)]
    public int? Channels { get; init; }

    /// <inheritdoc/>
    protected override Intake CreateIntake()
    {
        SampleFormat format = FormatOf(Format, SampleFormat.S16);
        SampleLayout layout = Items == InputItems.Frames ? new(0) : LayoutOf(format, SampleRate ?? 48_000, Channels);
        return new Listening(Address.WithDefaultPort(UsualPort), layout, new(format, layout.Width));
    }

    private sealed class Listening(Endpoint address, SampleLayout layout, SampleDecoder decoder) : Intake($"udp://{address}", layout)
    {
        private List<Socket> _sockets = [];

        public override bool IsLive => true;

        public override void Start()
        {
            _sockets = address.Bind(SocketType.Dgram);
            _sockets.ForEach(socket => socket.ReceiveBufferSize = 4 << 20);
        }

        public override void Run(Feed feed)
        {
            byte[] datagram = new byte[1 << 16];
            List<Socket> ready = [];
            for (; feed.IsWanted; ready.Clear())
            {
                ready.AddRange(_sockets);
                Socket.Select(ready, null, null, TimeSpan.FromMilliseconds(100));
                int? length = ready.Count > 0 ? ready[0].Receive(datagram) : null;

                if (length is null)
                {
                    feed.NoteSilence();
                }
                else if (length == 0)
                {
                    // GNU Radio sends empty datagrams when it stops.
                    decoder.Reset();
                    feed.NotePause();
                }
                else
                {
                    Take(datagram.AsSpan(0, length.Value), feed);
                }
            }
        }

        public override void Close() => _sockets.ForEach(socket => socket.Dispose());

        private void Take(ReadOnlySpan<byte> datagram, Feed feed)
        {
            if (Layout.Rate == 0)
            {
                feed.Write(new Frame(0, datagram.ToArray()));
            }
            else
            {
                feed.Write(decoder.Decode(datagram).Span);
            }
        }
    }
}
