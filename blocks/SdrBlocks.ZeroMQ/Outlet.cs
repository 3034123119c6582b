using System.Buffers.Binary;

namespace SdrBlocks.ZeroMQ;

/// <summary>
/// A PUB or PUSH socket, in ZMTP 3.0 (ZeroMQ's RFC 23). NetMQ resets a connection when it closes it,
/// which costs a slow reader the end of a recording.
/// </summary>
internal sealed class Outlet(ZmqOutputBlock block) : IDisposable
{
    private const byte IsLong = 2, IsCommand = 4;
    private const int GreetingBytes = 64, QueuedMessages = 256;

    private readonly Endpoint _address = ZmqInputBlock.RequirePort(block.Address);
    private readonly bool _publishes = block.Socket == ZmqOutputSocket.Pub;
    private Broadcaster? _peers;
    private Action<string>? _warnOnce;
    private bool _canWait;

    public void Open(Action<string> warn)
    {
        (_peers, _warnOnce) = (new(_address, QueuedMessages, warn, GreetAsync), warn);
        _peers.Open(listens: block.Bind);
    }

    /// <summary>Returns whether any reader will get the message.</summary>
    public bool Send(ReadOnlySpan<byte> message, bool isLive, CancellationToken stop)
    {
        byte[] frame = [IsLong, .. new byte[8], .. message];
        BinaryPrimitives.WriteInt64BigEndian(frame.AsSpan(1), message.Length);
        _canWait = !isLive;
        if (_publishes)
        {
            _peers!.WaitForFirstPeer(block.Wait && _canWait ? stop : new(canceled: true));
            return _peers.SendToAll(frame);
        }

        for (; !_peers!.SendToOne(frame); Thread.Sleep(2))
        {
            if (!_canWait || stop.IsCancellationRequested)
            {
                _warnOnce?.Invoke($"{_address}: Nobody reads it, or not in time, so some of the output is dropped.");
                _warnOnce = null;
                return false;
            }
        }

        return true;
    }

    /// <summary>A PULL socket closes its end once it has read everything.</summary>
    public void Finish(CancellationToken stop) => _peers!.Drain(stop, untilClosed: _canWait && !_publishes);

    public void Dispose() => _peers?.Dispose();

    private static async Task SkipFrameAsync(Stream peer)
    {
        byte[] bytes = new byte[byte.MaxValue];
        await peer.ReadExactlyAsync(bytes.AsMemory(0, 2)).ConfigureAwait(false);
        int length = (bytes[0] & IsLong) == 0 ? bytes[1] : throw new IOException("No handshake is so long.");
        await peer.ReadExactlyAsync(bytes.AsMemory(0, length)).ConfigureAwait(false);
    }

    private async Task GreetAsync(Stream peer)
    {
        byte[] greeting = [0xff, .. new byte[8], 0x7f, 3, 0, .. "NULL"u8, .. new byte[GreetingBytes - 16]];
        await peer.WriteAsync(greeting).ConfigureAwait(false);
        await peer.ReadExactlyAsync(greeting).ConfigureAwait(false);
        byte[] type = _publishes ? [3, .. "PUB"u8] : [4, .. "PUSH"u8];
        byte[] ready = [5, .. "READY"u8, 11, .. "Socket-Type"u8, 0, 0, 0, .. type];
        await peer.WriteAsync((byte[])[IsCommand, (byte)ready.Length, .. ready]).ConfigureAwait(false);

        // The peer's READY, and a subscriber's subscription. It filters by that itself.
        await SkipFrameAsync(peer).ConfigureAwait(false);
        await (_publishes ? SkipFrameAsync(peer) : Task.CompletedTask).ConfigureAwait(false);
    }
}
