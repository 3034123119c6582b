using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace SdrBlocks.IO;

/// <summary>Receives from an RTL dongle through rtl_tcp.</summary>
/// <remarks>
/// On the command line it is rtltcp://HOST:PORT. The rate is 2.4M by default, and must be 225,001 to 300k or 900,001 to 3.2M.
/// The server does not report what it drops, so a link that is too slow gives a warning, not gaps.
/// </remarks>
[Block("rtltcp-input")]
public sealed record RtltcpInputBlock : RadioInputBlock
{
    private const int UsualPort = 1234;

    /// <summary>The server.</summary>
    public Endpoint Address { get; init; } = Endpoint.Parse($"{UsualPort}");

    /// <summary>For short wave: sample the antenna directly, on the I (1) or Q (2) branch.</summary>
    [Limits(0, 2)]
    public int DirectSampling { get; init; }

    /// <inheritdoc/>
    public override double? UsualRate => 2.4e6;

    /// <inheritdoc/>
    protected override Intake CreateIntake()
    {
        (double frequency, double rate) = (Math.Round(RequireFrequency()), Math.Round(SampleRate ?? UsualRate!.Value));
        if (rate is not ((> 225_000 and <= 300_000) or (> 900_000 and <= 3_200_000)))
        {
            throw new ParameterException(
                $"An RTL dongle cannot sample at {Numbers.Format(rate)}; its rates are 225001 to 300k, and 900001 to 3.2M.",
                nameof(SampleRate));
        }

        if (frequency is < 0 or > uint.MaxValue)
        {
            throw new ParameterException($"An RTL dongle cannot be tuned to {Numbers.Format(frequency)} Hz.", nameof(CenterFrequency));
        }

        // The chip divides its crystal by a number with 20 bits after the point.
        const double Scaled = 28.8e6 * (1 << 20);
        var layout = new SampleLayout(Scaled / Math.Floor(Scaled / rate)) { IsComplex = true, CenterFrequency = frequency };

        // The server keeps its last client's settings, so each one is sent. The mode must come before the gain.
        (byte Command, double Value)[] settings =
        [
            (0x09, DirectSampling), (0x05, Ppm), (0x02, rate), (0x01, frequency), (0x08, 0), (0x0e, BiasTee ? 1 : 0),
            (0x03, Gain is null ? 0 : 1), .. Gain is double gain ? [(0x04, 10 * gain)] : Array.Empty<(byte, double)>(),
        ];
        return new Client(Address.WithDefaultPort(UsualPort), layout, settings);
    }

    private sealed class Client(Endpoint address, SampleLayout layout, (byte Command, double Value)[] settings)
        : Device($"rtltcp://{address}", layout)
    {
        /// <summary>The server sends blocks of this size. The first was sampled with its last client's settings.</summary>
        private const int BlockBytes = 1 << 18;

        private const int PatienceMilliseconds = 7000;
        private const double MostLagSeconds = 3;

        private readonly SampleDecoder _decoder = new(SampleFormat.Cu8, 2);
        private readonly byte[] _bytes = new byte[BlockBytes / 4];
        private Socket? _socket;
        private int _stale;

        /// <summary>Unread bytes would make the close a reset, after which the server takes five seconds to serve again.</summary>
        public override void Close()
        {
            try
            {
                for (int reads = 0; reads < 100 && _socket?.Poll(TimeSpan.FromMilliseconds(5), SelectMode.SelectRead) is true; reads++)
                {
                    _socket.Receive(_bytes);
                }
            }
            catch (SocketException)
            {
                // It was reset already.
            }

            _socket?.Dispose();
            _socket = null;
        }

        protected override void Open()
        {
            _socket = Connect();
            _socket.ReceiveTimeout = _socket.SendTimeout = PatienceMilliseconds;
            using var stream = new NetworkStream(_socket, ownsSocket: false);
            Span<byte> header = stackalloc byte[12];
            try
            {
                stream.ReadExactly(header);
            }
            catch (IOException failure)
            {
                throw new IOException("The server sends no greeting. rtl_tcp serves one client at a time, and may have another.", failure);
            }

            if (!header.StartsWith("RTL0"u8))
            {
                throw new IOException("This is not an rtl_tcp server: its greeting does not start with RTL0.");
            }

            byte[] commands = new byte[5 * settings.Length];
            for (int i = 0; i < settings.Length; i++)
            {
                commands[5 * i] = settings[i].Command;
                BinaryPrimitives.WriteUInt32BigEndian(commands.AsSpan((5 * i) + 1), (uint)(long)Math.Round(settings[i].Value));
            }

            stream.Write(commands);
            _decoder.Reset();
            _stale = BlockBytes;
        }

        protected override void Read(Feed feed)
        {
            if (!_socket!.Poll(TimeSpan.FromMilliseconds(100), SelectMode.SelectRead))
            {
                return;
            }

            int count = _socket.Receive(_bytes, SocketFlags.None, out SocketError error), stale = Math.Min(count, _stale);
            if (count == 0)
            {
                throw new IOException(error == SocketError.Success ? "The server closed the connection." : "The connection was lost.");
            }

            _stale -= stale;
            feed.Write(_decoder.Decode(_bytes.AsSpan(stale..count)).Span);

            // A crystal may be 200 ppm slow.
            if (count > stale && feed.Lag > MostLagSeconds + (2e-4 * feed.Time))
            {
                feed.Warn("Its samples come too slowly, and the server may drop some unseen. Use a faster link or a lower rate.");
            }
        }

        private Socket Connect()
        {
            string? cause = null;
            foreach (IPEndPoint server in address.Resolve())
            {
                Socket? socket = null;
                try
                {
                    socket = new(server.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 4 << 20 };
                    if (socket.ConnectAsync(server).Wait(PatienceMilliseconds))
                    {
                        return socket;
                    }

                    cause ??= "There is no answer";
                }
                catch (Exception failure) when (failure.GetBaseException() is SocketException refusal)
                {
                    cause ??= refusal.Message;
                }

                socket?.Dispose();
            }

            throw new IOException($"{cause}. Is rtl_tcp running there?");
        }
    }
}
