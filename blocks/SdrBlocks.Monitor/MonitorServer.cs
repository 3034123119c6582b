using System.Net;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace SdrBlocks.Monitor;

/// <summary>
/// Serves a live, read-only page of a graph on 127.0.0.1. The page asks for what it shows, and the graph only ever leaves a few
/// bounded records behind, so no browser can hold it up.
/// </summary>
public sealed class MonitorServer : IAsyncDisposable
{
    private readonly KestrelServer _server;
    private readonly Board _board;

    private MonitorServer(KestrelServer server, Board board, int port) =>
        (_server, _board, Address) = (server, board, new($"http://{IPAddress.Loopback}:{port}/"));

    /// <summary>Where the page is.</summary>
    public Uri Address { get; }

    /// <summary>Starts to serve.</summary>
    /// <param name="port">The port; 0 for any that is free.</param>
    /// <exception cref="IOException">The port cannot be had.</exception>
    public static async Task<MonitorServer> StartAsync(int port = 0)
    {
        // Kestrel runs without a host, which would take Ctrl-C for itself and let environment variables add addresses.
        (var options, var board, ListenOptions? bound) = (new KestrelServerOptions { AddServerHeader = false }, new Board(), null);
        options.Listen(IPAddress.Loopback, port, listening => (bound = listening).Protocols = HttpProtocols.Http1);
        var transport = new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance);
        var server = new KestrelServer(Options.Create(options), transport, NullLoggerFactory.Instance);
        try
        {
            await server.StartAsync(new Site(board), CancellationToken.None).ConfigureAwait(false);
            return new(server, board, bound!.IPEndPoint!.Port);
        }
        catch (Exception failure) when (failure is IOException or System.Net.Sockets.SocketException)
        {
            server.Dispose();
            throw new IOException($"The monitor cannot listen on port {port}: {failure.GetBaseException().Message}.", failure);
        }
    }

    /// <summary>Shows a graph that is connected and has not run, in place of the last one. The list of frames goes on.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="title">What the page calls it.</param>
    /// <param name="input">The name of its input.</param>
    public void Watch(Graph graph, string title, string? input = null) => _board.Watch(graph, title, input);

    /// <summary>Shows a message beside the graph's warnings.</summary>
    public void Note(string message) => _board.Note(message);

    /// <summary>Stops serving, without waiting for any browser.</summary>
    public async ValueTask DisposeAsync()
    {
        await _server.StopAsync(new(canceled: true)).ConfigureAwait(false);
        _server.Dispose();
    }
}
