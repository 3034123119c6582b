using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;

namespace SdrBlocks.Cli.Watching;

/// <summary>The log of --log. It takes over standard error for the rest of the process, so that nothing else is mixed in.</summary>
internal sealed partial class LogWatcher(ILogger logger) : IWatcher
{
    private const string TimeFormat = "yyyy-MM-ddTHH:mm:ss.fffZ";

    public static IWatcher Open(string format, string level)
    {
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
            logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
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

    [LoggerMessage(7, LogLevel.Warning, "No frame passed. {Cause}")]
    private static partial void NothingDecoded(ILogger logger, string cause);

    [LoggerMessage(EventId = 8, Message = "{Text}")]
    private static partial void Said(ILogger logger, LogLevel level, string text);
}
