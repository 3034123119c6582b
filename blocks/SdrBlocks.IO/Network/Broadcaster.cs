using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;

namespace SdrBlocks.IO;

/// <summary>Sends messages to TCP peers. Each peer has a queue of its own, so a slow one only loses whole messages.</summary>
/// <param name="endpoint">Where to listen or connect.</param>
/// <param name="queued">The messages that wait for one peer.</param>
/// <param name="warn">Is told of losses.</param>
/// <param name="greet">A protocol's handshake. A peer counts from its end on.</param>
public sealed class Broadcaster(Endpoint endpoint, int queued, Action<string> warn, Func<Stream, Task>? greet = null) : IDisposable
{
    private const int MaxPeers = 64, RetryMilliseconds = 100;

    private readonly ConcurrentDictionary<Socket, Peer> _peers = [];
    private List<Socket> _listeners = [];
    private volatile bool _isClosed;
    private volatile bool _hasHadPeer;

    private IEnumerable<Peer> Ready => _peers.Values.Where(peer => peer.IsReady);

    /// <summary>Takes the peers that connect, or else keeps connecting to one.</summary>
    /// <exception cref="IOException">It cannot listen there, or the host is unknown.</exception>
    public void Open(bool listens = true)
    {
        try
        {
            _listeners = listens ? endpoint.Bind(SocketType.Stream) : [];
            _listeners.ForEach(listener => listener.Listen());
            _ = listens ? Task.WhenAll(_listeners.Select(AcceptAsync)) : ConnectAsync(endpoint.Resolve()[0]);
        }
        catch (IOException failure)
        {
            throw new IOException($"{endpoint}: {failure.Message}", failure);
        }
    }

    /// <summary>Blocks until there has been a peer.</summary>
    public void WaitForFirstPeer(CancellationToken stop)
    {
        while (!_hasHadPeer && !stop.IsCancellationRequested)
        {
            Thread.Sleep(10);
        }
    }

    /// <summary>Queues a message for every peer, and returns whether any had room.</summary>
    public bool SendToAll(byte[] message)
    {
        bool isTaken = false;
        foreach (Peer peer in Ready)
        {
            if (peer.Queue.Writer.TryWrite(message))
            {
                isTaken = true;
            }
            else if (!peer.HasLost)
            {
                peer.HasLost = true;
                warn($"{endpoint}: A client does not keep up, and loses some of the output.");
            }
        }

        return isTaken;
    }

    /// <summary>Queues a message for the peer that has the most room, and returns whether there was any.</summary>
    public bool SendToOne(byte[] message) => Ready.MinBy(peer => peer.Queue.Reader.Count)?.Queue.Writer.TryWrite(message) ?? false;

    /// <summary>Waits for the peers to take what is queued for them, as long as any of them does.</summary>
    /// <param name="stop">Ends the wait.</param>
    /// <param name="untilClosed">Waits for them to close the connection, however long that takes.</param>
    public void Drain(CancellationToken stop, bool untilClosed = false)
    {
        Peer[] peers = [.. Ready];
        Array.ForEach(peers, peer => peer.Queue.Writer.TryComplete());
        Task done = Task.WhenAll(peers.Select(peer => untilClosed ? peer.Closed.Task : peer.Sent.Task));
        int Queued() => peers.Where(peer => !peer.Sent.Task.IsCompleted).Sum(peer => peer.Queue.Reader.Count + 1);
        for ((int left, int stalls) = (Queued(), 0); !done.Wait(250, CancellationToken.None); left = Queued())
        {
            stalls = Queued() == left ? stalls + 1 : 0;
            if (stop.IsCancellationRequested || (stalls > 20 && !untilClosed))
            {
                break;
            }
        }

        if (Queued() > 0)
        {
            warn($"{endpoint}: The last {Queued()} messages were not taken by their client.");
        }
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        _isClosed = true;
        foreach (Socket socket in _listeners.Concat(_peers.Keys))
        {
            socket.Dispose();
        }
    }

    private static bool IsLoss(Exception failure) => failure is SocketException or IOException or ObjectDisposedException;

    private async Task AcceptAsync(Socket listener)
    {
        while (!_isClosed)
        {
            try
            {
                _ = ServeAsync(await listener.AcceptAsync().ConfigureAwait(false));
            }
            catch (Exception failure) when (IsLoss(failure))
            {
                await Task.Delay(RetryMilliseconds).ConfigureAwait(false); // A client that gave up, or no descriptor left.
            }
        }
    }

    private async Task ConnectAsync(IPEndPoint address)
    {
        for (; !_isClosed; await Task.Delay(RetryMilliseconds).ConfigureAwait(false))
        {
            using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            await socket.ConnectAsync(address).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await (socket.Connected ? ServeAsync(socket) : Task.CompletedTask).ConfigureAwait(false);
        }
    }

    private async Task ServeAsync(Socket socket)
    {
        var peer = new Peer(Channel.CreateBounded<byte[]>(queued));
        try
        {
            if (_isClosed || _peers.Count >= MaxPeers || !_peers.TryAdd(socket, peer))
            {
                return;
            }

            socket.NoDelay = true;
            using var stream = new NetworkStream(socket);
            await (greet?.Invoke(stream) ?? Task.CompletedTask).ConfigureAwait(false);
            _hasHadPeer = peer.IsReady = true;
            Task discarding = DiscardInputAsync(stream, peer);
            await foreach (byte[] message in peer.Queue.Reader.ReadAllAsync().ConfigureAwait(false))
            {
                await stream.WriteAsync(message).ConfigureAwait(false);
            }

            // Without this, closing would reset the connection, and the peer would lose what it has not read yet.
            socket.Shutdown(SocketShutdown.Send);
            peer.Sent.SetResult();
            await discarding.ConfigureAwait(false);
        }
        catch (Exception failure) when (IsLoss(failure))
        {
            // The peer has gone.
        }
        finally
        {
            _peers.TryRemove(socket, out _);
            socket.Dispose();
            peer.Sent.TrySetResult();
            peer.Closed.SetResult();
        }
    }

    private async Task DiscardInputAsync(Stream stream, Peer peer)
    {
        Task reading = stream.CopyToAsync(Stream.Null, 4096);
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // A plain client that has stopped sending may still listen, as nc does; it keeps its place while there are many left.
        if (reading.IsFaulted || greet is not null || _peers.Count > MaxPeers / 2)
        {
            peer.Queue.Writer.TryComplete();
        }
    }

    private sealed record Peer(Channel<byte[]> Queue)
    {
        public TaskCompletionSource Sent { get; } = new();

        public TaskCompletionSource Closed { get; } = new();

        public bool IsReady { get; set; }

        public bool HasLost { get; set; }
    }
}
