using NetMQ;
using NetMQ.Sockets;

namespace SdrBlocks.ZeroMQ;

/// <summary>An output's socket.</summary>
internal sealed class Outlet(ZmqOutputBlock block) : IDisposable
{
    private readonly Endpoint _address = Sockets.RequirePort(block.Address);
    private NetMQSocket? _socket;
    private Action<string>? _warnOnce;
    private bool _hasSubscriber;
    private bool _canWait;

    public void Open(Action<string> warn)
    {
        // An XPUB socket is a PUB socket that tells when someone subscribes.
        (_socket, _warnOnce) = (block.Socket == ZmqOutputSocket.Pub ? new XPublisherSocket() : new PushSocket(), warn);
        _socket.Options.SendHighWatermark = 256;
        try
        {
            Sockets.Attach(_socket, _address, block.Bind);
        }
        catch (IOException failure)
        {
            throw new IOException($"zmq://{_address}: {failure.Message}", failure);
        }
    }

    /// <summary>Returns false if the message was dropped, as far as that can be known: a publisher is not told.</summary>
    public bool Send(byte[] message, bool isLive, CancellationToken stop)
    {
        bool CanWait() => _canWait = !isLive && !stop.IsCancellationRequested;
        while (_socket is XPublisherSocket && (_socket.HasIn || (block.Wait && !_hasSubscriber && CanWait())))
        {
            _hasSubscriber |= _socket.TrySkipFrame(Sockets.Patience);
        }

        while (!_socket!.TrySendFrame(CanWait() ? Sockets.Patience : TimeSpan.Zero, message))
        {
            if (!_canWait)
            {
                _warnOnce?.Invoke($"zmq://{_address}: Nobody reads it, or not in time, so some of the output is dropped.");
                _warnOnce = null;
                return false;
            }
        }

        return true;
    }

    public void Dispose()
    {
        if (_socket is not null)
        {
            Sockets.Close(_socket, TimeSpan.FromSeconds(!_canWait ? 0.3 : _socket is PushSocket ? 600 : 2));
        }
    }
}
