using System.Net;
using System.Net.Sockets;
using NetMQ;

namespace SdrBlocks.ZeroMQ;

/// <summary>What ZeroMQ's inputs and outputs share.</summary>
internal static class Sockets
{
    private const int MaxMessageBytes = 16 << 20;

    private static long _lingersUntil;

    /// <summary>How long a call may block before the graph's stop is looked at.</summary>
    public static TimeSpan Patience { get; } = TimeSpan.FromMilliseconds(100);

    /// <exception cref="IOException">That failed. A peer that is not there yet is no failure.</exception>
    public static void Attach(NetMQSocket socket, Endpoint address, bool binds)
    {
        IPEndPoint resolved = address.Resolve()[0];
        (socket.Options.MaxMsgSize, socket.Options.IPv4Only) = (MaxMessageBytes, resolved.AddressFamily == AddressFamily.InterNetwork);
        try
        {
            Action<string> attach = binds ? socket.Bind : socket.Connect;
            attach($"tcp://{resolved}");
        }
        catch (Exception failure) when (failure is NetMQException or SocketException)
        {
            throw new IOException($"It cannot {(binds ? "listen" : "connect")} there. {failure.GetBaseException().Message}", failure);
        }
    }

    /// <summary>NetMQ sends what is queued on a background thread, for which the end of the process must wait.</summary>
    public static void Close(NetMQSocket socket, TimeSpan linger)
    {
        socket.Options.Linger = linger;
        socket.Dispose();
        if (Interlocked.Exchange(ref _lingersUntil, Environment.TickCount64 + (long)linger.TotalMilliseconds) == 0)
        {
            AppDomain.CurrentDomain.ProcessExit +=
                (_, _) => Task.Run(() => NetMQConfig.Cleanup()).Wait((int)Math.Max(0, _lingersUntil - Environment.TickCount64));
        }
    }

    public static Endpoint RequirePort(Endpoint address) =>
        address.Port is null ? throw new ParameterException($"'{address}' needs a port, as in {address}:5555.", "Address") : address;
}
