using System.Diagnostics;
using static System.FormattableString;

namespace SdrBlocks.Cli;

/// <summary>Runs a graph for the user: with its warnings, a status line on a terminal, and a summary.</summary>
/// <param name="graph">The graph, with its blocks connected.</param>
/// <param name="title">What the summary calls it.</param>
/// <param name="place">Its place in a batch, such as 2/10; then the summary is one line.</param>
internal sealed class GraphRun(Graph graph, string title, string? place = null)
{
    private static readonly string[] Losses = ["dropped", "lost", "gaps"];

    private readonly long _start = Stopwatch.GetTimestamp();

    private TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    /// <summary>Returns the exit code.</summary>
    /// <exception cref="BadInputException">An input or output cannot be used.</exception>
    public async Task<int> RunAsync(StopSignals stop)
    {
        // A log has events of its own for warnings, a failure and the end.
        bool isLogged = Terminal.Log is not null;
        graph.Warning += isLogged ? null : Terminal.Warn;
        using var status = new StatusLine(Status);
        void Close(Action? lastWord = null)
        {
            status.Dispose();
            if (stop.Reason != ExitCode.OutputClosed)
            {
                string[] stopped = stop.Reason == ExitCode.Interrupted ? ["Stopped on request."] : [];
                Array.ForEach<string>([.. isLogged ? [] : Summary(), .. stopped], Terminal.Inform);
                lastWord?.Invoke();
            }
        }

        stop.GivingUp = () => Close(() => Terminal.Warn("The graph did not drain in time; any samples left in it were not decoded."));
        try
        {
            await graph.RunAsync(stop.Token);
            Close();
            return stop.Reason;
        }
        catch (BlockFailedException failure) when (failure.InnerException is BadInputException refusal)
        {
            throw refusal;
        }
        catch (BlockFailedException failure)
        {
            Close(isLogged ? null : () => Terminal.Report(failure.Message));
            return ExitCode.Failed;
        }
        finally
        {
            stop.GivingUp = null;
        }
    }

    /// <summary>The count of the first output that takes frames.</summary>
    private static IEnumerable<string> Frames(IReadOnlyList<BlockReport> blocks) => blocks.Where(block => block.ItemType is null)
        .SelectMany(block => block.Counters).Where(counter => counter.Name.StartsWith("frames", StringComparison.Ordinal))
        .Take(1).Select(counter => $"{counter.Value} frames");

    private static string Counts(BlockReport block) => string.Join(", ", block.Counters.Select(counter => $"{counter.Value} {counter.Name}")
        .Prepend(block.ItemType is null ? "" : $"{block.Sent} {Port.NounFor(block.ItemType)}").Where(count => count.Length > 0));

    private IEnumerable<string> Summary()
    {
        IReadOnlyList<BlockReport> blocks = graph.Report();
        double rate = graph.Outputs.GetValueOrDefault(blocks[0].Name)?.Format.Rate ?? 0;
        string heading = Invariant(
            $"{title}: {(rate > 0 ? Invariant($"{blocks[0].Sent / rate:0.###} s of input") : "ran")} in {Elapsed.TotalSeconds:0.00} s");
        return place is null
            ? Terminal.Table(blocks.Select(block => (block.Name, Counts(block)))).Prepend(heading)
            : [string.Join(", ", Frames(blocks).Prepend(heading))];
    }

    private string Status()
    {
        IReadOnlyList<BlockReport> blocks = graph.Report();
        BlockReport source = blocks[0];
        string?[] parts =
        [
            place,
            source is { Progress: double done, Status: null } ? StatusLine.Bar(done, Elapsed) : StatusLine.Clock(Elapsed.TotalSeconds),
            source.Status,
            .. Frames(blocks),
            .. source.Counters.Where(counter => Losses.Contains(counter.Name)).Select(counter => $"{counter.Value} {counter.Name}"),
        ];
        return string.Join("  ", parts.OfType<string>());
    }
}
