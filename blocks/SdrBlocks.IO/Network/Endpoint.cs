using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace SdrBlocks.IO;

/// <summary>A host and a port. Without a host it is this machine's loopback.</summary>
/// <param name="Host">A name or an address.</param>
/// <param name="Port">Null for the protocol's usual one.</param>
public sealed record Endpoint(string Host, int? Port)
{
    private const string Loopback = "localhost";

    /// <summary>Reads HOST:PORT, HOST, PORT or [IPV6]:PORT. The host * is every address of this machine.</summary>
    /// <exception cref="FormatException">It is none of them.</exception>
    public static Endpoint Parse(string text)
    {
        text = text.Trim().TrimEnd('/');
        text = text.StartsWith("tcp://", StringComparison.OrdinalIgnoreCase) ? text[6..] : text;
        int colon = text.LastIndexOf(':');
        (string host, string port) = text.All(char.IsAsciiDigit) ? ("", text)
            : colon < 0 || text.EndsWith(']') || (text.IndexOf(':') < colon && text[0] != '[') ? (text, "")
            : (text[..colon], text[(colon + 1)..]);
        host = host.Trim('[', ']') switch { "" => Loopback, "*" => "0.0.0.0", string named => named };
        return Uri.CheckHostName(host) == UriHostNameType.Unknown ? throw new FormatException("Write it as HOST:PORT.")
            : port == "" ? new(host, null)
            : ushort.TryParse(port, NumberStyles.None, null, out ushort number) && number > 0 ? new(host, number)
            : throw new FormatException("The port must be a number from 1 to 65535.");
    }

    /// <summary>This, with a port if it has none.</summary>
    public Endpoint WithDefaultPort(int port) => this with { Port = Port ?? port };

    /// <summary>Its addresses, with those of IPv4 first.</summary>
    /// <exception cref="IOException">The host is unknown.</exception>
    public IReadOnlyList<IPEndPoint> Resolve()
    {
        try
        {
            IPAddress[] addresses = IPAddress.TryParse(Host, out IPAddress? literal) ? [literal]
                : Host.Equals(Loopback, StringComparison.OrdinalIgnoreCase) ? [IPAddress.Loopback, IPAddress.IPv6Loopback]
                : Dns.GetHostAddresses(Host);
            return [.. addresses.OrderBy(address => address.AddressFamily).Select(address => new IPEndPoint(address, Port ?? 0))];
        }
        catch (Exception failure) when (failure is SocketException or ArgumentException)
        {
            throw new IOException($"The host '{Host}' is unknown.", failure);
        }
    }

    /// <summary>As <see cref="Parse"/> reads it.</summary>
    public override string ToString() => (Host.Contains(':') ? $"[{Host}]" : Host) + (Port is null ? "" : $":{Port}");

    /// <summary>
    /// Binds each of its addresses, since a sender to localhost may mean either. One of a kind that the machine lacks is left out.
    /// </summary>
    /// <exception cref="IOException">That failed.</exception>
    internal List<Socket> Bind(SocketType type)
    {
        List<Socket> sockets = [];
        foreach (IPEndPoint address in Resolve())
        {
            Socket? socket = null;
            try
            {
                socket = new(address.AddressFamily, type, type == SocketType.Stream ? ProtocolType.Tcp : ProtocolType.Udp);
                socket.Bind(address);
                sockets.Add(socket);
            }
            catch (SocketException failure)
            {
                socket?.Dispose();
                if (sockets.Count == 0 || failure.SocketErrorCode == SocketError.AddressAlreadyInUse)
                {
                    sockets.ForEach(bound => bound.Dispose());
                    throw new IOException($"It cannot listen there. {failure.Message}.", failure);
                }
            }
        }

        return sockets;
    }
}
