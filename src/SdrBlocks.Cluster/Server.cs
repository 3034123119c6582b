using System.Globalization;
using System.Text.Json;
using SdrBlocks.Lab.Sweeps;
using Temporalio.Api.Enums.V1;
using Temporalio.Client;
using Temporalio.Common.EnvConfig;
using Temporalio.Converters;
using Temporalio.Exceptions;
using Temporalio.Runtime;

namespace SdrBlocks.Cluster;

/// <summary>Where a Temporal server listens.</summary>
internal readonly record struct ServerAddress(string Host, int Port)
{
    /// <summary>Where 'temporal server start-dev' does.</summary>
    public static ServerAddress Local => new("127.0.0.1", 7233);

    /// <summary>Reads HOST:PORT.</summary>
    /// <exception cref="FormatException">The text is no such address.</exception>
    public static ServerAddress Parse(string text) =>
        text.LastIndexOf(':') is > 0 and int colon && Uri.CheckHostName(text[..colon]) != UriHostNameType.Unknown
            && ushort.TryParse(text[(colon + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out ushort port) && port > 0
            ? new(text[..colon], port)
            : throw new FormatException($"Write the server's address as HOST:PORT, such as {Local}.");

    /// <inheritdoc/>
    public override string ToString() => $"{Host}:{Port}";
}

/// <summary>A Temporal server. Once it has been reached, any outage is waited out.</summary>
internal sealed class Server
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1), CallLimit = TimeSpan.FromSeconds(10);

    /// <summary>A stopped client ends within three seconds, whether or not the server has heard of it.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(1.2);

    private readonly ServerAddress _address;
    private readonly Action<string> _warn;
    private int _isAway, _missedStop;

    private Server(TemporalClient client, ServerAddress address, string build, Action<string> warn) =>
        (Client, _address, Queue, _warn) = (client, address, $"sdrblocks-{SweepPlan.ToolVersion}-{build}", warn);

    internal TemporalClient Client { get; }

    /// <summary>Only workers of the same build take the work, since another may count differently.</summary>
    internal string Queue { get; }

    /// <summary>Connects. The namespace, TLS and any API key come from Temporal's own environment variables.</summary>
    /// <param name="address">The server.</param>
    /// <param name="build">Tells builds of one version apart.</param>
    /// <param name="warn">Is told of trouble that the work survives.</param>
    /// <param name="cancellation">Gives up.</param>
    /// <exception cref="IOException">It cannot be reached, or lacks the namespace.</exception>
    public static async Task<Server> ConnectAsync(ServerAddress address, string build, Action<string> warn, CancellationToken cancellation)
    {
        try
        {
            TemporalClientConnectOptions options = ClientEnvConfig.LoadClientConnectOptions(new() { DisableFile = true });
            options.TargetHost = address.ToString();
            options.DataConverter = DataConverter.Default with
            {
                PayloadConverter = new DefaultPayloadConverter(new JsonSerializerOptions { Converters = { new CountConverter() } }),
            };

            // The native half would log every retry on the console.
            options.Runtime = new(new(new TelemetryOptions { Logging = new(new TelemetryFilterOptions("off")) }));
            TemporalClient client = await TemporalClient.ConnectAsync(options).WaitAsync(CallLimit, cancellation);
            await client.WorkflowService.DescribeNamespaceAsync(new() { Namespace = options.Namespace }, Call(cancellation));
            return new(client, address, build, warn);
        }
        catch (Exception failure) when (failure is InvalidOperationException or RpcException or TimeoutException)
        {
            cancellation.ThrowIfCancellationRequested();
            string cause = failure is RpcException ? failure.Message
                : failure.Message.Contains("refused", StringComparison.OrdinalIgnoreCase) ? "Nothing listens there."
                : failure is TimeoutException ? "Nothing answers there."
                : failure.Message;
            throw new IOException($"The Temporal server at {address} cannot be used. {cause}", failure);
        }
    }

    internal static RpcOptions Call(CancellationToken cancellation) => new() { Timeout = CallLimit, CancellationToken = cancellation };

    /// <summary>
    /// Starts a workflow and returns its result. One of that id that is running or has succeeded is taken over, so a client that was
    /// killed loses nothing. Cancellation ends the workflow too.
    /// </summary>
    /// <exception cref="IOException">The workflow failed, or was ended by another.</exception>
    internal async Task<TResult> RunAsync<TJob, TResult>(string workflow, string id, Func<TJob> job, CancellationToken cancellation)
    {
        WorkflowHandle handle = Client.GetWorkflowHandle(id);
        while (true)
        {
            try
            {
                await StartAsync(workflow, id, job(), cancellation);
                if (Interlocked.Exchange(ref _isAway, 0) == 1)
                {
                    _warn($"The Temporal server at {_address} is back.");
                }

                return await handle.GetResultAsync<TResult>(rpcOptions: new() { CancellationToken = cancellation });
            }
            catch (Exception failure) when (failure is RpcException or OperationCanceledException && cancellation.IsCancellationRequested)
            {
                await TerminateAsync(handle);
                throw new OperationCanceledException(cancellation);
            }
            catch (RpcException failure) when (IsPassing(failure))
            {
                if (Interlocked.Exchange(ref _isAway, 1) == 0)
                {
                    _warn($"The Temporal server at {_address} does not answer. The work goes on when it does.");
                }

                await Task.Delay(Pause, CancellationToken.None);
            }
            catch (WorkflowFailedException failure)
            {
                throw new IOException($"The work on the cluster ended: {failure.GetBaseException().Message}", failure);
            }
        }
    }

    /// <summary>Warns once if no worker asks for work. It ends when that has been said, or with the cancellation.</summary>
    internal async Task WatchForWorkersAsync(CancellationToken cancellation)
    {
        for (int silences = 0; silences < 2;)
        {
            try
            {
                await Task.Delay(3 * Pause, cancellation);
                Temporalio.Api.WorkflowService.V1.DescribeTaskQueueResponse queue = await Client.WorkflowService.DescribeTaskQueueAsync(
                    new() { Namespace = Client.Options.Namespace, TaskQueue = new() { Name = Queue } }, Call(cancellation));

                // A server that has just come back has not heard from its workers yet.
                silences = queue.Pollers.Count > 0 ? 0 : silences + 1;
            }
            catch (Exception failure) when (failure is RpcException or OperationCanceledException)
            {
                if (cancellation.IsCancellationRequested)
                {
                    return;
                }
            }
        }

        _warn($"No worker of this build is known to the server. Start some: sdrblocks worker --temporal {_address}");
    }

    /// <summary>A server that has lost its database no longer finds the workflow, which is then started again.</summary>
    private static bool IsPassing(RpcException failure) => failure.Code is RpcException.StatusCode.Unavailable
        or RpcException.StatusCode.DeadlineExceeded or RpcException.StatusCode.Cancelled or RpcException.StatusCode.Unknown
        or RpcException.StatusCode.ResourceExhausted or RpcException.StatusCode.Internal or RpcException.StatusCode.NotFound;

    private async Task TerminateAsync(WorkflowHandle handle)
    {
        try
        {
            await handle.TerminateAsync("The user stopped the run.", new() { Rpc = new() { Retry = false, Timeout = Farewell } });
        }
        catch (RpcException failure)
        {
            if (failure.Code != RpcException.StatusCode.NotFound && Interlocked.Exchange(ref _missedStop, 1) == 0)
            {
                _warn("The server could not be told to stop, so its workers may go on.");
            }
        }
    }

    private async Task StartAsync(string workflow, string id, object? job, CancellationToken cancellation)
    {
        try
        {
            await Client.StartWorkflowAsync(workflow, [job], new(id, Queue)
            {
                IdConflictPolicy = WorkflowIdConflictPolicy.UseExisting,
                IdReusePolicy = WorkflowIdReusePolicy.AllowDuplicateFailedOnly,
                Rpc = Call(cancellation),
            });
        }
        catch (WorkflowAlreadyStartedException)
        {
            // It has succeeded, and its result is waiting.
        }
    }
}
