using System.Net;
using NetMQ;
using NetMQ.Sockets;

namespace SdrBlocks.ZeroMQ;

/// <summary>How an input gets its messages.</summary>
public enum ZmqInputSocket
{
    /// <summary>From a PUB Sink, which drops what is not read in time.</summary>
    Sub,

    /// <summary>From a PUSH Sink, which waits and loses nothing.</summary>
    Pull,

    /// <summary>From a REP Sink, which waits too.</summary>
    Req,
}

/// <summary>Takes a stream from one of GNU Radio's ZeroMQ sinks, or frames as PDUs from a message sink.</summary>
/// <remarks>
/// On the command line it is zmq://HOST:PORT. Tags are recognised and become marks. With them, what the sender drops is a gap,
/// rx_time gives the start time, and rx_freq retunes.
/// </remarks>
[Block("zmq-input")]
public sealed record ZmqInputBlock : SignalInputBlock
{
    /// <summary>The sink's address, as HOST:PORT.</summary>
    public required Endpoint Address { get; init; }

    /// <summary>sub for a PUB Sink, pull for a PUSH Sink, req for a REP Sink.</summary>
    public ZmqInputSocket Socket { get; init; }

    /// <summary>Listen at the address, for a sink that connects.</summary>
    public bool Bind { get; init; }

    /// <summary>How the items are stored; by default cf32, or f32 for soft bits.</summary>
    public SampleFormat? Format { get; init; }

    /// <summary>The channels, which is the sink's vector length.</summary>
    [Limits(1, 64)]
    public int? Channels { get; init; }

    internal static Endpoint RequirePort(Endpoint address) =>
        address.Port is null ? throw new ParameterException($"'{address}' needs a port, as in {address}:5555.", nameof(Address)) : address;

    /// <inheritdoc/>
    protected override Intake CreateIntake()
    {
        RequirePort(Address);
        if (Items == InputItems.Frames)
        {
            return new Receiving(this, new(0), null);
        }

        SampleFormat format = FormatOf(Format, SampleFormat.Cf32);
        double rate = SampleRate
            ?? throw new ParameterException("ZeroMQ's messages do not say their sample rate. Give --sample-rate.", nameof(SampleRate));
        SampleLayout layout = LayoutOf(format, rate, Channels);
        return new Receiving(this, layout, new(new(format, layout.Width), layout, CenterFrequency));
    }

    private sealed class Receiving(ZmqInputBlock block, SampleLayout layout, StreamMessages? stream)
        : Intake($"zmq://{block.Address}", layout)
    {
        private const int ItemsRequested = 8192, MaxMessageBytes = 16 << 20;

        private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(100);

        private NetMQSocket? _socket;

        public override bool IsLive => block.Socket == ZmqInputSocket.Sub;

        public override void Start()
        {
            _socket = block.Socket switch
            {
                ZmqInputSocket.Sub => new SubscriberSocket(),
                ZmqInputSocket.Pull => new PullSocket(),
                _ => new RequestSocket(),
            };
            IPEndPoint address = block.Address.Resolve()[0];
            (_socket.Options.ReceiveHighWatermark, _socket.Options.MaxMsgSize) = (32, MaxMessageBytes);
            _socket.Options.IPv4Only = address.AddressFamily == System.Net.Sockets.AddressFamily.InterNetwork;
            try
            {
                Action<string> attach = block.Bind ? _socket.Bind : _socket.Connect;
                attach($"tcp://{address}");
            }
            catch (Exception failure) when (failure is NetMQException or System.Net.Sockets.SocketException)
            {
                throw new IOException(
                    $"It cannot {(block.Bind ? "listen" : "connect")} there. {failure.GetBaseException().Message}", failure);
            }

            (_socket as SubscriberSocket)?.SubscribeToAnyTopic();
        }

        public override void Run(Feed feed)
        {
            for (bool mustAsk = block.Socket == ZmqInputSocket.Req; feed.IsWanted;)
            {
                mustAsk = mustAsk && !_socket!.TrySendFrame(Patience, BitConverter.GetBytes(ItemsRequested));

                // A publisher's key is a part of its own, before the data.
                if (!mustAsk && _socket!.TryReceiveFrameBytes(Patience, out byte[]? message, out bool hasMore) && !hasMore)
                {
                    mustAsk = block.Socket == ZmqInputSocket.Req;
                    Take(message, feed);
                }
                else if (IsLive && stream is not { CountsItself: true })
                {
                    feed.NoteSilence();
                }
            }
        }

        public override void Close() => _socket?.Dispose();

        private void Take(byte[] message, Feed feed)
        {
            if (stream is not null)
            {
                stream.Take(message, feed);
            }
            else if (Pdus.Read(message) is var (content, fields))
            {
                feed.Write(NamedFields.FrameOf(content, fields));
            }
            else
            {
                feed.Warn("A message is not a PDU of bytes, and was left out. Frames come from a message sink.");
            }
        }
    }
}
