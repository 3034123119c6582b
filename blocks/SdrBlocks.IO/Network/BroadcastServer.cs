using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Threading.Channels;

namespace SdrBlocks.IO;

/// <summary>Sends each message to every TCP client. A client has a queue of its own, so a slow one only loses whole messages.</summary>
internal sealed class BroadcastServer : IDisposable
{
    private const int MaxClients = 64, QueuedMessages = 4096;

    private readonly Endpoint _endpoint;
    private readonly Action<string> _warn;
    private readonly List<Socket> _listeners;
    private readonly ConcurrentDictionary<Socket, Client> _clients = [];
    private readonly ManualResetEventSlim _hasHadClient = new();

    /// <exception cref="IOException">It cannot listen there.</exception>
    public BroadcastServer(Endpoint endpoint, Action<string> warn)
    {
        try
        {
            (_endpoint, _warn, _listeners) = (endpoint, warn, endpoint.Bind(SocketType.Stream));
        }
        catch (IOException failure)
        {
            throw new IOException($"{endpoint}: {failure.Message}", failure);
        }

        foreach (Socket listener in _listeners)
        {
            listener.Listen();
            _ = AcceptAsync(listener);
        }
    }

    public void WaitForFirstClient(CancellationToken stop) => WaitHandle.WaitAny([_hasHadClient.WaitHandle, stop.WaitHandle]);

    public void Send(byte[] message)
    {
        foreach (Client client in _clients.Values)
        {
            if (!client.Queue.Writer.TryWrite(message) && !client.HasLost)
            {
                client.HasLost = true;
                _warn($"{_endpoint}: A client does not keep up, and loses frames.");
            }
        }
    }

    /// <summary>Gives the clients a second to take what is queued for them.</summary>
    public void Drain()
    {
        Client[] clients = [.. _clients.Values];
        Array.ForEach(clients, client => client.Queue.Writer.TryComplete());
        Task.WaitAll([.. clients.Select(client => client.Done.Task)], TimeSpan.FromSeconds(1));
    }

    public void Dispose()
    {
        foreach (Socket socket in _listeners.Concat(_clients.Keys))
        {
            socket.Dispose();
        }

        _hasHadClient.Dispose();
    }

    private async Task AcceptAsync(Socket listener)
    {
        while (true)
        {
            try
            {
                Socket socket = await listener.AcceptAsync().ConfigureAwait(false);
                var client = new Client();
                if (_clients.Count < MaxClients && _clients.TryAdd(socket, client))
                {
                    _ = ServeAsync(socket, client);
                    _hasHadClient.Set();
                }
                else
                {
                    socket.Dispose();
                }
            }
            catch (SocketException)
            {
                await Task.Delay(100).ConfigureAwait(false); // A client that gave up, or no descriptor left.
            }
            catch (ObjectDisposedException)
            {
                return;
            }
        }
    }

    private async Task ServeAsync(Socket socket, Client client)
    {
        try
        {
            socket.NoDelay = true;
            _ = DiscardInputAsync(socket, client);
            await foreach (byte[] message in client.Queue.Reader.ReadAllAsync().ConfigureAwait(false))
            {
                await socket.SendAsync(message).ConfigureAwait(false);
            }

            socket.Shutdown(SocketShutdown.Send);
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            // The client has gone.
        }
        finally
        {
            _clients.TryRemove(socket, out _);
            socket.Dispose();
            client.Done.SetResult();
        }
    }

    private async Task DiscardInputAsync(Socket socket, Client client)
    {
        try
        {
            byte[] ignored = new byte[4096];
            while (await socket.ReceiveAsync(ignored).ConfigureAwait(false) > 0)
            {
            }

            // One that has stopped sending may still listen, as nc does; it keeps its place while there are many left.
            if (_clients.Count > MaxClients / 2)
            {
                client.Queue.Writer.TryComplete();
            }
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            client.Queue.Writer.TryComplete();
        }
    }

    private sealed class Client
    {
        public Channel<byte[]> Queue { get; } = Channel.CreateBounded<byte[]>(QueuedMessages);

        public TaskCompletionSource Done { get; } = new();

        public bool HasLost { get; set; }
    }
}
