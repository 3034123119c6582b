using System.Net;
using System.Net.Sockets;
using SdrBlocks.IO;

namespace SdrBlocks.Gsm;

/// <summary>Sends GSM broadcast blocks to Wireshark, as GSMTAP over UDP.</summary>
/// <remarks>The channel number is the one nearest to the centre frequency, and 0 if that is not known.</remarks>
[Block("gsmtap-output")]
public sealed record GsmtapOutputBlock : FrameOutputBlock
{
    /// <summary>Where to send them, as HOST, PORT or HOST:PORT.</summary>
    public Endpoint Address { get; init; } = Endpoint.Parse("127.0.0.1:4729");

    /// <inheritdoc/>
    protected override string Verb => "sent";

    /// <inheritdoc/>
    protected override FrameWriter CreateWriter() => new Sending(Address.WithDefaultPort(Gsmtap.Port));

    private sealed class Sending(Endpoint to) : FrameWriter
    {
        private (Socket Socket, IPEndPoint Address)? _route;
        private bool _hasWarned;

        public override void Start()
        {
            try
            {
                // Unconnected, since usually nobody listens: Wireshark captures the interface.
                IPEndPoint address = to.Resolve()[0];
                _route = (new(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp) { Blocking = false }, address);
            }
            catch (IOException failure)
            {
                throw new BadInputException($"{to}: {failure.Message}", failure);
            }
        }

        public override bool Write(Frame frame, FrameOrigin origin)
        {
            try
            {
                _route!.Value.Socket.SendTo(Gsmtap.Packet(frame, origin), _route.Value.Address);
                return true;
            }
            catch (SocketException failure)
            {
                if (!_hasWarned)
                {
                    Warn($"{to}: GSMTAP cannot be sent, so some is missing. {failure.Message}");
                }

                _hasWarned = true;
                return false;
            }
        }

        public override void Close() => _route?.Socket.Dispose();
    }
}

/// <summary>Writes GSM broadcast blocks to a pcap file for Wireshark, as GSMTAP.</summary>
[Block("pcap-output")]
public sealed record PcapOutputBlock : FrameOutputBlock
{
    /// <summary>The file, or - for standard output.</summary>
    public required string Path { get; init; }

    /// <inheritdoc/>
    protected override FrameWriter CreateWriter() => new FrameFile(Path, Gsmtap.PcapHeader, Gsmtap.PcapRecord);
}
