using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using Microsoft.Win32.SafeHandles;

namespace SdrBlocks.Cli.Watching;

/// <summary>The log of --log. It takes over standard error for the rest of the process, so that nothing else is mixed in.</summary>
internal sealed partial class LogWatcher(ILogger logger) : IWatcher
{
    private const string TimeFormat = "yyyy-MM-ddTHH:mm:ss.fffZ";

    public static IWatcher Open(string format, string level)
    {
        UnlinkStandardError();
        ILoggerFactory factory = LoggerFactory.Create(logging =>
        {
            logging.SetMinimumLevel(Enum.Parse<LogLevel>(level, ignoreCase: true));
            _ = format switch
            {
                "json" => logging.AddJsonConsole(lines => (lines.TimestampFormat, lines.UseUtcTimestamp) = (TimeFormat, true)),
                "systemd" => logging.AddSystemdConsole(),
                _ => logging.AddSimpleConsole(lines =>
                {
                    (lines.TimestampFormat, lines.UseUtcTimestamp) = ($"{TimeFormat} ", true);
                    (lines.SingleLine, lines.ColorBehavior) = (true, LoggerColorBehavior.Disabled);
                }),
            };
            logging.AddConsole(console =>
                (console.LogToStandardErrorThreshold, console.QueueFullMode) = (LogLevel.Trace, ConsoleLoggerQueueFullMode.DropWrite));
        });

        // Disposing writes out the queue.
        AppDomain.CurrentDomain.ProcessExit += (_, _) => factory.Dispose();
        ILogger logger = factory.CreateLogger("SdrBlocks");
        Terminal.Log = (severity, line) =>
        {
            LogLevel said = Enum.Parse<LogLevel>(severity.ToString());
            Said(logger, said, line);
        };
        return new LogWatcher(logger);
    }

    public void Watch(Graph graph, string flowgraph, string? input) =>
        graph.LogTo(logger, input is null ? flowgraph : $"{flowgraph} {input}");

    public void Explain(string cause) => NothingDecoded(logger, cause);

    public ValueTask DisposeAsync() => default;

    /// <summary>On Unix the console's streams share a lock, so a log whose reader stalls would hold up the frames too.</summary>
    private static void UnlinkStandardError()
    {
        if (!OperatingSystem.IsWindows() && Console.IsErrorRedirected
            && new FileStream(new SafeFileHandle(2, ownsHandle: false), FileAccess.Write, bufferSize: 0) is { CanSeek: false } pipe)
        {
            Console.SetError(new StreamWriter(pipe) { AutoFlush = true });
        }
    }

    [LoggerMessage(7, LogLevel.Warning, "No frame passed. {Cause}")]
    private static partial void NothingDecoded(ILogger logger, string cause);

    [LoggerMessage(EventId = 8, Message = "{Text}")]
    private static partial void Said(ILogger logger, LogLevel level, string text);
}
