using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using SdrBlocks.IO;

namespace SdrBlocks.Tests.Watching;

/// <summary>Metrics and logs, from the library and from the tool.</summary>
public sealed class StationTests
{
    private static readonly string Recording = Paths.InRepository("recordings/qpsk-link.sigmf-meta");

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private static Dictionary<string, double> Observe(Meter meter)
    {
        Dictionary<string, double> values = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter == meter)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) =>
            values.Add($"{instrument.Name} {string.Join(' ', tags.ToArray().Select(tag => tag.Value))}", value));
        listener.Start();
        listener.RecordObservableInstruments();
        return values;
    }

    [Fact]
    public async Task A_listener_reads_the_counts_and_they_go_on_over_graphs()
    {
        using var metrics = new GraphMetrics();
        Scene clean = Scene.Of("qpsk-link");
        foreach (Scene scene in (Scene[])[clean with { Settings = new() { ["crc-check.name"] = "CRC-16/CMS" } }, clean, clean])
        {
            using Graph graph = scene.Build();
            metrics.Watch(graph, "link");
            await graph.RunAsync(Token);
        }

        Dictionary<string, double> values = Observe(metrics.Meter);
        Assert.Equal((80, 40), (values["sdrblocks.frames link passed"], values["sdrblocks.frames link failed"]));
        Assert.Equal(3 * clean.Samples.Length, values["sdrblocks.block.items link dc-blocker"]);
        Assert.Equal(120, values["sdrblocks.block.events link channel-estimator periods"]);
        Assert.Equal((0, 0), (values["sdrblocks.block.queue link detector"], values["sdrblocks.warnings link"]));
        Assert.True(values["sdrblocks.block.busy link detector"] > 0);
        Assert.InRange(values["sdrblocks.frame.snr link"], 20, 27);
    }

    [Fact]
    public async Task A_reader_that_stalls_shows_as_a_full_queue()
    {
        using var metrics = new GraphMetrics();
        using var graph = new Graph();
        ChannelReader<float[]> reader = graph.From(new float[1 << 20], new(1e6)).ToArrayChannel(capacity: 1);
        metrics.Watch(graph, "stalled");
        Task running = graph.RunAsync(Token);
        Assert.True(SpinWait.SpinUntil(() => Observe(metrics.Meter)["sdrblocks.block.queue stalled program-output"] == 1, Tool.Patience));
        await reader.ReadAllAsync(Token).CountAsync(Token);
        await running;
    }

    [Fact]
    public async Task A_logger_hears_of_the_start_the_frames_a_warning_signs_of_life_and_the_end()
    {
        var heard = new Listening();
        using ILoggerFactory factory = LoggerFactory.Create(logging => logging.AddProvider(heard).SetMinimumLevel(LogLevel.Debug));
        using var graph = new Graph();
        var air = Channel.CreateUnbounded<ReadOnlyMemory<Frame>>();
        Port<Frame> frames = graph.From(air.Reader, new(0));
        frames.To(new OutputBlock { Path = OutputBlock.Nowhere });
        frames.Tap(new Faulty());
        graph.LogTo(factory.CreateLogger("station"), "pass\n1", TimeSpan.FromMilliseconds(20));
        Task running = graph.RunAsync(Token);
        air.Writer.TryWrite(new Frame[] { new(1.5, new byte[3]) { SnrDb = 7 }, new(2, new byte[3]) { Ok = false } });
        Assert.True(SpinWait.SpinUntil(() => heard.Lines.Any(line => line.Text.Contains("s: 1 frames passed, 1 failed")), Tool.Patience));
        air.Writer.Complete();
        await running;

        (LogLevel Level, string Text)[] lines = [.. heard.Lines.Where(line => !line.Text.Contains("Running"))];
        Assert.Equal(
            [LogLevel.Information, LogLevel.Warning, LogLevel.Debug, LogLevel.Debug, LogLevel.Information],
            lines.Select(line => line.Level));
        Assert.EndsWith(@"no longer watched. Broken\u001b.", lines[1].Text);
        Assert.Equal(@"pass\u000a1: Frame at 1.5 s: 3 bytes, ok=True, Es/N0 7.0 dB.", lines[2].Text);
        Assert.EndsWith("1 frames passed, 1 failed, 1 warnings.", lines[4].Text);
    }

    [Fact]
    public void The_tool_logs_nothing_but_JSON_and_writes_metrics_for_Prometheus()
    {
        using var folder = new TemporaryFolder();
        string copy = folder.Write("copy.cs16", File.ReadAllBytes(Path.ChangeExtension(Recording, "sigmf-data")));
        string[] inputs = [Recording, copy, folder.Write("\u001b[2J.wav", "no WAV"), "--sample-rate", "120k"];
        Outcome outcome = Tool.Run(["run", "qpsk-link", .. inputs, "--json", "--log", "json", "--metrics", folder["a.prom"]]);
        JsonElement[] log = (outcome with { Output = outcome.Errors }).Json;
        Assert.Equal((2, 40), (outcome.ExitCode, outcome.Json.Length));
        Assert.Equal([1, 3, 1, 3, 8, 8], log.Select(line => line.Number("EventId")));
        Assert.Equal(20, log[1].GetProperty("State").Number("Passed"));
        Assert.Equal("Error", log[4].Text("LogLevel"));
        Assert.Contains(@"\u001b[2J.wav", log[4].Text("Message"));

        string[] metrics = File.ReadAllLines(folder["a.prom"]);
        Assert.Contains("sdrblocks_frames_total{graph=\"qpsk-link\",check=\"passed\"} 40", metrics);
        Assert.Single(metrics, "# TYPE sdrblocks_block_busy_seconds_total counter");
        Assert.All(metrics, line => Assert.Matches(@"^(# (HELP|TYPE) \w+ .+|\w+\{(\w+=""[^""]+"",?)+\} [-+.\dE]+)$", line));
    }

    [Fact]
    public void The_journal_gets_the_reason_for_an_empty_run_as_a_warning() => Assert.Matches(
        @"^<4>SdrBlocks\[7\] No frame passed\. The sample rate of 100k is wrong: .* Try --sample-rate 120k\.\n$",
        Tool.Run("run", "qpsk-link", Recording, "--sample-rate", "100k", "--log", "systemd", "--log-level", "warning").Succeeded().Errors);

    [Fact]
    public void A_run_that_is_stopped_without_a_frame_still_says_why()
    {
        using var tool = new Running(Tool.Executable, ["run", "qpsk-link", "-", "--format", "cs16", "--sample-rate", "120k"]);

        // More than the pipe and the tool's queue hold, so some of it has been through the receiver.
        tool.Process.StandardInput.BaseStream.Write(new byte[4 << 20]);
        Outcome outcome = tool.Stop();
        Assert.Equal(130, outcome.ExitCode);
        Assert.Contains("Stopped on request.\nNo frame passed. Likely causes:\n  The input gave only zeros.", outcome.Errors);
    }

    [Theory]
    [InlineData("--log", "xml")]
    [InlineData("--metrics", "pass.sigmf-meta")]
    [InlineData("--monitor-port", "70000")]
    public void A_wrong_option_is_refused(string option, string value)
    {
        Outcome outcome = Tool.Run("run", "qpsk-link", Recording, option, value);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.StartsWith($"{option} {value}: ", outcome.Errors);
    }

    [Fact]
    public void A_log_that_nobody_reads_holds_up_no_frame()
    {
        const int Copies = 30;
        using var folder = new TemporaryFolder();
        byte[] samples = File.ReadAllBytes(Path.ChangeExtension(Recording, "sigmf-data"));
        string path = folder.Write("long.cs16", [.. Enumerable.Repeat(samples, Copies).SelectMany(copy => copy)]);
        using var tool =
            Tool.Start(Tool.Executable, ["run", "qpsk-link", path, "--sample-rate", "120k", "--log", "json", "--log-level", "debug"]);

        // The events of these frames are more than a pipe holds.
        Assert.All(Enumerable.Range(0, 15 * Copies), _ => Assert.Contains("hex=", Tool.ReadLine(tool)));
        tool.Kill();
    }

    [Theory]
    [InlineData("pass.prom", "--metrics", "run", "qpsk-link")]
    [InlineData("pass.png", "--plot", "info")]
    public void A_recording_is_not_replaced_by_metrics_or_a_plot(string name, string option, params string[] command)
    {
        using var folder = new TemporaryFolder();
        byte[] samples = File.ReadAllBytes(Path.ChangeExtension(Recording, "sigmf-data"));
        string path = folder.Write(name, samples);
        Outcome outcome = Tool.Run([.. command, path, "--format", "cs16", "--sample-rate", "120k", option, path]);
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("a file of another kind", outcome.Errors);
        Assert.Equal(samples, File.ReadAllBytes(path));
    }

    private sealed class Faulty : SinkStage<Frame>
    {
        public override void Process(ReadOnlySpan<Frame> input) => throw new InvalidOperationException("Broken\u001b.");
    }

    private sealed class Listening : ILoggerProvider, ILogger
    {
        public ConcurrentQueue<(LogLevel Level, string Text)> Lines { get; } = [];

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable BeginScope<TState>(TState state) => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
            Lines.Enqueue((logLevel, formatter(state, exception)));

        public void Dispose()
        {
        }
    }
}
