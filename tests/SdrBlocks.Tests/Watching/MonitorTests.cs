using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using SdrBlocks.Blocks;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Monitor;

namespace SdrBlocks.Tests.Watching;

/// <summary>The monitor's server, and the truth of what it is given.</summary>
public sealed class MonitorTests
{
    private static readonly HttpClient Client = new(new SocketsHttpHandler { UseProxy = false });

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private static async Task<JsonElement> StateAsync(MonitorServer server) =>
        JsonElement.Parse(await Client.GetStringAsync(new Uri(server.Address, "state"))).GetProperty("run");

    private static ReceiverProbe ProbeOf(Graph graph) =>
        graph.Outputs.Values.Select(port => port?.Format.Get<ReceiverProbe>()).First(probe => probe is not null);

    private static async Task<SignalView> ViewAsync(Scene scene)
    {
        using Graph graph = scene.Build();
        ReceiverProbe probe = ProbeOf(graph);
        probe.Request();
        await graph.RunAsync(Token);
        return probe.Passed.View;
    }

    [Theory]
    [InlineData("GET /state", null, null, 200)]
    [InlineData("GET /state", "Host", "localhost:8000", 200)]
    [InlineData("GET /state", "Host", "rebound.example", 403)]
    [InlineData("GET /", "Host", "127.0.0.1.rebound.example", 403)]
    [InlineData("GET /state", "Origin", "http://other.example", 403)]
    [InlineData("GET /state", "Origin", "http://127.0.0.1:1", 403)]
    [InlineData("GET /state", "Origin", "null", 403)]
    [InlineData("GET /state", "Sec-Fetch-Site", "same-site", 403)]
    [InlineData("GET /page.js", "Sec-Fetch-Site", "cross-site", 403)]
    [InlineData("POST /state", null, null, 405)]
    [InlineData("GET /sdrblocks.dll", null, null, 404)]
    public async Task Only_its_own_page_can_read_it(string line, string header, string value, int status)
    {
        await using MonitorServer server = await MonitorServer.StartAsync();
        using var request = new HttpRequestMessage(new(line.Split(' ')[0]), new Uri(server.Address, line.Split(' ')[1]));
        Assert.True(header is null || request.Headers.TryAddWithoutValidation(header, value));
        using HttpResponseMessage response = await Client.SendAsync(request, Token);
        string body = await response.Content.ReadAsStringAsync(Token);
        Assert.Equal((status, status == 200), ((int)response.StatusCode, body.Length > 0));
        Assert.False(response.Headers.Contains("Access-Control-Allow-Origin"));
        Assert.Contains("frame-ancestors 'none'", response.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Equal(
            [IPAddress.Loopback],
            IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(each => each.Port == server.Address.Port)
                .Select(each => each.Address));
    }

    [Fact]
    public async Task Browsers_that_stall_or_vanish_hold_up_nothing()
    {
        await using MonitorServer server = await MonitorServer.StartAsync();
        using Graph first = Scene.Of("gsm-bcch").Build(), second = Scene.Of("qpsk-link").Build();
        server.Watch(first, "first");
        await first.RunAsync(Token);

        // Each answer is a whole waterfall, so these are far more than the buffers between can hold.
        byte[] requests = Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat("GET /state HTTP/1.1\r\nHost: localhost\r\n\r\n", 100)));
        using TcpClient stalled = new() { ReceiveBufferSize = 4096 }, vanishing = new() { LingerState = new(true, 0) };
        foreach (TcpClient browser in (TcpClient[])[stalled, vanishing])
        {
            await browser.ConnectAsync(IPAddress.Loopback, server.Address.Port, Token);
            browser.GetStream().Write(requests);
            Assert.Equal('H', browser.GetStream().ReadByte());
        }

        server.Watch(second, "second");
        Task running = second.RunAsync(Token);
        vanishing.Close();
        await running.WaitAsync(Tool.Patience, Token);
        Assert.Equal(40, (await StateAsync(server)).GetProperty("totals").Number("passed"));
    }

    [Fact]
    public async Task The_waterfall_has_a_tone_at_its_frequency_level_and_time()
    {
        await using MonitorServer server = await MonitorServer.StartAsync();
        using var graph = new Graph();
        Complex32[] tone =
            [.. Enumerable.Range(0, 1 << 20).Select(n => n < 3 << 18 ? 0 : Complex32.FromPolarCoordinates(0.1f, n % 8 * MathF.PI / 4))];
        graph.From(tone, new(1e6));
        server.Watch(graph, "tone");
        await graph.RunAsync(Token);

        JsonElement[] rows = [.. (await StateAsync(server)).GetProperty("spectrum").GetProperty("rows").EnumerateArray()];
        Assert.InRange(rows.Length, 256, 512);
        Assert.Equal(0, rows[0].Number("time"));
        Assert.Equal((3 << 18) / 1e6, rows.First(row => PowersOf(row).Max() > 0).Number("time"), 0.005);
        Assert.Equal(0.01, PowersOf(rows[^1])[512 + 128], 1e-4);
        Assert.Equal(0, PowersOf(rows[^1])[512 - 128], 1e-9);

        static float[] PowersOf(JsonElement row) =>
            [.. row.GetProperty("power").GetBytesFromBase64().Chunk(2).Select(half => BitConverter.ToSingle([0, 0, .. half]))];
    }

    [Theory]
    [InlineData("gsm-bcch", "bpsk", 0.2)]
    [InlineData("qpsk-link", "qpsk", 0.2)]
    [InlineData("qpsk-multipath", "qpsk", 0.15)]
    [InlineData("gfsk-packet", "bpsk", 0.25)]
    [InlineData("satellite", "bpsk", 0.3)]
    [InlineData("mimo-link", "qpsk", 0.6)]
    public async Task The_symbols_gather_at_the_points_that_were_sent(string name, string constellation, double spread)
    {
        SignalView view = await ViewAsync(Scene.Of(name));
        Complex32[] points = Constellation.Parse(constellation).Points.ToArray(), symbols = view.Symbols.ToArray();
        Assert.InRange(symbols.Length, 100, 4096);
        Assert.InRange(Math.Sqrt(symbols.Average(symbol => points.Min(point => (symbol - point).MagnitudeSquared))), 0.01, spread);
        Assert.InRange(view.Llrs.ToArray().Count(llr => llr > 0) / (double)view.Llrs.Length, 0.15, 0.85);
    }

    [Theory]
    [InlineData("gsm-bcch", 270_833, 1)]
    [InlineData("qpsk-link", 48e3, 6)]
    [InlineData("qpsk-multipath", 48e3, 1)]
    [InlineData("gfsk-packet", 38.4e3, 7)]
    [InlineData("satellite", 9600, 5)]
    public async Task Looking_at_bursts_changes_no_frame(string name, double baud, double snrDb)
    {
        async Task<List<string>> RunAsync(bool looks)
        {
            using Graph graph = Scene.Of(name).Noisy(snrDb, baud).Build();
            (ReceiverProbe probe, List<string> frames) = (ProbeOf(graph), []);
            graph.Received += frame => frames.Add($"{frame.Time} {frame.Ok} {frame.SnrDb} {Convert.ToHexString(frame.Content.Span)}");
            if (looks)
            {
                probe.Request();
                graph.Received += _ => probe.Request();
            }

            await graph.RunAsync(Token);
            Assert.Equal(looks, (probe.Passed ?? probe.Failed) is not null);
            return frames;
        }

        Assert.Equal(await RunAsync(looks: false), await RunAsync(looks: true));
    }

    [Fact]
    public async Task The_taps_show_an_echo()
    {
        // Ten samples are nearly two symbols.
        Scene direct = Scene.Of("qpsk-multipath");
        SignalView view = await ViewAsync(direct.Map((sample, n) => sample + (n < 10 ? 0 : 0.5f * direct.Samples[n - 10])));
        float[] sizes = [.. view.Taps.ToArray().Select(tap => tap.Magnitude / view.Taps.Span[0].Magnitude)];
        Assert.Equal(0, sizes[1], 0.15);
        Assert.Equal(0.5, sizes[2], 0.1);
    }

    [Fact]
    public void A_port_that_is_taken_is_a_clear_failure()
    {
        using var other = new TcpListener(IPAddress.Loopback, 0);
        other.Start();
        string port = $"{((IPEndPoint)other.LocalEndpoint).Port}";
        Outcome outcome = Tool.Run("run", "qpsk-link", Paths.InRepository("recordings/qpsk-link.sigmf-meta"), "--monitor-port", port);
        Assert.Equal((1, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains($"cannot listen on port {port}", outcome.Errors);
    }

    [Fact]
    public void A_plain_run_loads_nothing_of_the_monitor_the_log_or_the_plots()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs /proc.");
        using var tool = new Running(Tool.Executable, ["run", "qpsk-link", "-", "--format", "cs16", "--sample-rate", "120k"]);
        tool.Process.StandardInput.BaseStream.Write(File.ReadAllBytes(Paths.InRepository("recordings/qpsk-link.sigmf-data")));
        tool.Process.StandardInput.Flush();
        tool.Until(() => tool.Lines > 0);
        string loaded = File.ReadAllText($"/proc/{tool.Process.Id}/maps");
        Assert.Contains("SdrBlocks.Blocks.dll", loaded);
        Assert.DoesNotMatch(@"/(Microsoft\.AspNetCore|Microsoft\.Extensions|SdrBlocks\.Monitor|ScottPlot)[\w.]*\.dll", loaded);
    }

    [Fact]
    public void Info_plots_a_tone_where_and_when_it_is()
    {
        using var folder = new TemporaryFolder();
        Scene noise = Scene.Of("qpsk-link").OnlyNoise(seed: 1), tone = noise.Map((_, _) => 1).Shifted(60e3);
        Complex32[] samples = noise.Map((sample, n) => sample + (n > noise.Samples.Length / 2 ? tone.Samples[n] : 0)).Samples;
        string recording = folder.Write("tone.cf32", MemoryMarshal.AsBytes(samples.AsSpan()));
        Tool.Run("info", recording, "--sample-rate", "240k", "--plot", folder["tone.png"]).Succeeded();

        // The colour bar lies in the last seventh.
        using var picture = SkiaSharp.SKBitmap.Decode(folder["tone.png"]);
        (double X, double Y)[] yellow = [.. picture.Pixels.Index().Where(pixel => pixel.Item is { Red: > 200, Green: > 200, Blue: < 80 })
            .Select(pixel => Math.DivRem(pixel.Index, picture.Width))
            .Select(place => (X: place.Remainder / (double)picture.Width, Y: place.Quotient / (double)picture.Height))
            .Where(place => place.X < 6 / 7.0)];
        Assert.NotEmpty(yellow);
        Assert.All(yellow, place => Assert.True(place is { X: > 0.45, Y: > 0.22 and < 0.32 }, $"{place}"));
        Assert.Equal(2, Tool.Run("info", recording, "--sample-rate", "240k", "--plot", recording).ExitCode);
    }
}
