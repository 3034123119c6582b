using System.Runtime.InteropServices;
using SdrBlocks.Blocks;

namespace SdrBlocks.Monitor;

/// <summary>One graph, with the taps and probes through which the page sees it.</summary>
internal sealed class WatchedRun
{
    private const int MostLlrs = 4096;

    /// <summary>It lets the waterfall cover a short recording in full. A batch does not pay that for each of its recordings.</summary>
    private static readonly TimeSpan FirstAllowance = TimeSpan.FromMilliseconds(30);

    private readonly Graph _graph;
    private readonly string _title;
    private readonly string? _input;
    private readonly ReceiverProbe[] _probes;
    private readonly Waterfall? _waterfall;

    public WatchedRun(long serial, Graph graph, string title, string? input)
    {
        (Serial, _graph, _title, _input) = (serial, graph, TerminalText.Escape(title), input is null ? null : TerminalText.Escape(input));
        _probes = [.. graph.Outputs.Values.Select(port => port?.Format.Get<ReceiverProbe>()).OfType<ReceiverProbe>().Distinct()];
        _waterfall = Waterfall.Watch(graph, serial == 1 ? FirstAllowance : TimeSpan.Zero);
        RequestViews();
    }

    public long Serial { get; }

    public RunState Read(Seen seen)
    {
        RequestViews();
        (bool hasEnded, IReadOnlyList<BlockReport> blocks) = (_graph.HasEnded, _graph.Report());
        return new(
            Serial,
            _title,
            _input,
            hasEnded,
            _graph.Elapsed.TotalSeconds,
            blocks.Select(block => block.Progress).FirstOrDefault(),
            blocks.Select(block => block.Status).FirstOrDefault(),
            _graph.Totals,
            [.. blocks.Select(Describe)],
            _waterfall?.Read(seen.Run == Serial ? seen.Row : 0),
            Latest(probe => probe.Passed),
            Latest(probe => probe.Failed));
    }

    private static BlockState Describe(BlockReport block) => new(
        TerminalText.Escape(block.Name),
        [.. block.Inputs.Select(TerminalText.Escape)],
        block.ItemType is null ? null : Port.NounFor(block.ItemType),
        block.Sent,
        block.Busy.TotalSeconds,
        block.QueueFill,
        block.Counters.Where(counter => counter.Name is "dropped" or "lost").Sum(counter => counter.Value),
        [.. block.Counters.Select(counter => TerminalText.Escape($"{counter.Value} {counter.Name}"))]);

    private static byte[] Bytes<T>(ReadOnlyMemory<T> values)
        where T : struct => MemoryMarshal.AsBytes(values.Span).ToArray();

    /// <summary>Views are made only as often as a page asks.</summary>
    private void RequestViews() => Array.ForEach(_probes, probe => probe.Request());

    private ViewState? Latest(Func<ReceiverProbe, TimedView?> choose) =>
        _probes.Select(choose).MaxBy(timed => timed?.Time) is (double time, var view)
            ? new(time, Bytes(view.Symbols), Bytes(view.Taps), Bytes(view.Llrs[..Math.Min(view.Llrs.Length, MostLlrs)]))
            : null;
}
