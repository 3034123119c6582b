using System.Runtime.InteropServices;
using SdrBlocks.Blocks;

namespace SdrBlocks.Monitor;

/// <summary>The spectrum of a graph's input over time, and the times of its frames.</summary>
internal sealed class Waterfall
{
    private const int MostRows = 512;

    /// <summary>Joining spans leaves at most one for each row, so it is seldom needed.</summary>
    private const int MostSpans = MostRows + (MostRows / 2);

    private readonly Spectrogram _spectrogram;
    private readonly double? _tuned;
    private readonly Lock _lock = new();
    private readonly List<FrameSpan> _passed = [], _failed = [];

    private Waterfall(Graph graph, Port<Complex32> input, TimeSpan allowance)
    {
        // Fewer bins show a slow input's short bursts, and more a wide input's narrow signals.
        int bins = input.Format is { IsReal: false, ChannelRate: <= 500e3 } or { ChannelRate: <= 100e3 } ? 512 : 1024;
        _spectrogram = Spectrogram.ForDisplay(input, bins, MostRows, allowance);
        _tuned = graph.Results is [Port result, ..] && !input.Format.IsReal
            ? result.Lineage().Select(port => port.Block).OfType<FrequencyShiftBlock>().Sum(shift => shift.Offset)
            : null;
        graph.Received += Add;
    }

    /// <summary>Null if the graph has no samples. A recording that is replayed in real time is shown at that pace.</summary>
    public static Waterfall? Watch(Graph graph, TimeSpan allowance)
    {
        Port<Complex32>[] samples = [.. graph.Outputs.Values.OfType<Port<Complex32>>().Where(port => port.Format.Rate > 0)];
        return samples is [Port<Complex32> first, ..]
            ? new(graph, Array.Find(samples, port => port.Block is ThrottleBlock && port.Inputs[0] == first) ?? first, allowance)
            : null;
    }

    public SpectrumState Read(long seenRow)
    {
        (StreamFormat format, IReadOnlyList<SpectrumRow> rows) = (_spectrogram.Format, _spectrogram.Rows);
        RowState[] unseen = [.. rows.Where(row => row.Serial > seenRow).Select(Describe)];
        double high = format.ChannelRate / 2;
        (double low, double? center) = format.IsReal ? (0, null) : (-high, format.CenterFrequency);
        lock (_lock)
        {
            return new(low, high, center, _tuned, rows.Count, unseen, [.. _passed], [.. _failed]);
        }
    }

    private static RowState Describe(SpectrumRow row)
    {
        ReadOnlySpan<int> floats = MemoryMarshal.Cast<float, int>(row.Power.Span);
        var bytes = new byte[floats.Length * sizeof(short)];
        Span<short> halves = MemoryMarshal.Cast<byte, short>(bytes.AsSpan());
        for (int bin = 0; bin < floats.Length; bin++)
        {
            halves[bin] = (short)(floats[bin] >> 16);
        }

        return new(row.Serial, row.Time, row.Duration, bytes);
    }

    private void Add(Frame frame)
    {
        lock (_lock)
        {
            List<FrameSpan> spans = frame.Ok ? _passed : _failed;
            spans.Add(new(frame.Time, frame.Time + (frame.Duration ?? 0)));
            if (spans.Count >= MostSpans)
            {
                Thin(spans);
            }
        }
    }

    /// <summary>Drops the spans that have scrolled out, and joins those that lie within a row of each other.</summary>
    private void Thin(List<FrameSpan> spans)
    {
        double oldest = _spectrogram.Rows is [SpectrumRow first, ..] ? first.Time : 0;
        FrameSpan[] shown = [.. spans.Where(span => span.To >= oldest).OrderBy(span => span.From)];
        double row = (spans.Max(span => span.To) - oldest) / MostRows;
        spans.Clear();
        foreach (FrameSpan span in shown)
        {
            if (spans is [.., FrameSpan last] && span.From <= last.To + row)
            {
                spans[^1] = last with { To = Math.Max(last.To, span.To) };
            }
            else
            {
                spans.Add(span);
            }
        }
    }
}
