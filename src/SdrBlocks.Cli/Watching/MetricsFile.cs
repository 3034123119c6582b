using System.Diagnostics.Metrics;
using System.Text;
using SdrBlocks.Cli.Reports;
using static System.FormattableString;

namespace SdrBlocks.Cli.Watching;

/// <summary>The file of --metrics: the instruments of <see cref="GraphMetrics"/>, in Prometheus's text format.</summary>
internal sealed class MetricsFile : IWatcher
{
    private static readonly TimeSpan FirstInterval = TimeSpan.FromSeconds(1), Interval = TimeSpan.FromSeconds(10);

    private readonly string _path;
    private readonly GraphMetrics _metrics = new();
    private readonly MeterListener _listener = new();
    private readonly StringBuilder _text = new();
    private readonly Lock _lock = new();
    private Timer? _timer;
    private Instrument? _described;
    private bool _hasFailed;

    private MetricsFile(string path)
    {
        _path = path;
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter == _metrics.Meter)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Append(instrument, value, tags.ToArray()));
        _listener.Start();
    }

    public static IWatcher Open(string path)
    {
        OwnFiles.Check("--metrics", path, "# HELP sdrblocks"u8);
        return new MetricsFile(path);
    }

    public void Watch(Graph graph, string flowgraph, string? input)
    {
        _metrics.Watch(graph, flowgraph);
        _timer ??= new(_ => Write(), null, FirstInterval, Interval);
    }

    public Task LingerAsync(CancellationToken stop) => Task.Run(Write, CancellationToken.None);

    public async ValueTask DisposeAsync()
    {
        await (_timer?.DisposeAsync() ?? default);
        Write();
        _listener.Dispose();
        _metrics.Dispose();
    }

    private static string Quote(object? value) =>
        TerminalText.Escape($"{value}").Replace(@"\", @"\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal);

    private void Append(Instrument instrument, double value, KeyValuePair<string, object?>[] tags)
    {
        bool isCounter = instrument is ObservableCounter<double>;
        string unit = instrument.Unit switch { "s" => "_seconds", "dB" => "_db", "1" => "_ratio", _ => "" };
        string name = $"{instrument.Name.Replace('.', '_')}{unit}{(isCounter ? "_total" : "")}";
        if (instrument != _described)
        {
            _text.Append(Invariant($"# HELP {name} {instrument.Description}\n# TYPE {name} {(isCounter ? "counter" : "gauge")}\n"));
        }

        _text.Append(Invariant($"{name}{{{string.Join(',', tags.Select(tag => $"{tag.Key}=\"{Quote(tag.Value)}\""))}}} {value}\n"));
        _described = instrument;
    }

    /// <summary>A collector never sees half a file, since it is replaced whole.</summary>
    private void Write()
    {
        lock (_lock)
        {
            _text.Clear();
            _described = null;
            _listener.RecordObservableInstruments();
            string temporary = $"{_path}.{Environment.ProcessId}.tmp";
            try
            {
                if (_text.Length > 0)
                {
                    File.WriteAllText(temporary, _text.ToString());
                    File.Move(temporary, _path, overwrite: true);
                }

                _hasFailed = false;
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                if (!_hasFailed)
                {
                    Terminal.Warn($"{_path}: The metrics cannot be written. {failure.Message}");
                }

                _hasFailed = true;
            }
        }
    }
}
