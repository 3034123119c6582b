using Microsoft.Extensions.Logging;

namespace SdrBlocks.Runtime;

/// <summary>Tells a logger what a graph does.</summary>
public static partial class GraphLog
{
    private static readonly TimeSpan UsualInterval = TimeSpan.FromMinutes(1);

    /// <summary>
    /// Logs a graph's start, warnings, failure and end, and its frames at the level Debug. Call it before the graph runs.
    /// Control characters in names and messages are escaped, so no input can forge a line.
    /// </summary>
    /// <param name="graph">The graph.</param>
    /// <param name="logger">Is called on the blocks' threads, so it should not wait.</param>
    /// <param name="name">What the log calls the graph.</param>
    /// <param name="interval">How often the counts are logged as a sign of life; by default each minute.</param>
    public static void LogTo(this Graph graph, ILogger logger, string name, TimeSpan? interval = null)
    {
        graph.RequireNotStarted();
        name = TerminalText.Escape(name);
        Timer? signOfLife = null;
        void LogCounts(Action<ILogger, string, double, long, long, long> log)
        {
            GraphTotals totals = graph.Totals;
            log(logger, name, Math.Round(graph.Elapsed.TotalSeconds, 2), totals.Passed, totals.Failed, totals.Warnings);
        }

        graph.Started += () =>
        {
            Started(logger, name);
            signOfLife = new(_ => LogCounts(Running), null, interval ?? UsualInterval, interval ?? UsualInterval);
        };
        graph.Warning += message => Warned(logger, name, TerminalText.Escape(message));
        graph.Received += frame => Received(logger, name, frame.Time, frame.Content.Length, frame.Ok, frame.SnrDb);
        graph.Ended += failure =>
        {
            signOfLife?.Dispose();
            if (failure is not null)
            {
                Failed(logger, name, TerminalText.Escape(failure.Message));
            }

            LogCounts(Ended);
        };
    }

    [LoggerMessage(1, LogLevel.Information, "{Graph}: Started.")]
    private static partial void Started(ILogger logger, string graph);

    [LoggerMessage(
        2, LogLevel.Information, "{Graph}: Running for {Seconds} s: {Passed} frames passed, {Failed} failed, {Warnings} warnings.")]
    private static partial void Running(ILogger logger, string graph, double seconds, long passed, long failed, long warnings);

    [LoggerMessage(
        3, LogLevel.Information, "{Graph}: Ended after {Seconds} s: {Passed} frames passed, {Failed} failed, {Warnings} warnings.")]
    private static partial void Ended(ILogger logger, string graph, double seconds, long passed, long failed, long warnings);

    [LoggerMessage(4, LogLevel.Debug, "{Graph}: Frame at {Time:0.#####} s: {Bytes} bytes, ok={Ok}, Es/N0 {SnrDb:0.0} dB.")]
    private static partial void Received(ILogger logger, string graph, double time, int bytes, bool ok, double? snrDb);

    [LoggerMessage(5, LogLevel.Warning, "{Graph}: {Warning}")]
    private static partial void Warned(ILogger logger, string graph, string warning);

    [LoggerMessage(6, LogLevel.Error, "{Graph}: {Failure}")]
    private static partial void Failed(ILogger logger, string graph, string failure);
}
