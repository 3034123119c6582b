using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using SdrBlocks.Gsm;
using SdrBlocks.IO;

namespace SdrBlocks.Tests.Pipelines;

public sealed class FramePipeTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly int _port = Running.FreePort();

    private string Relay => _folder.Write("relay.yaml", "chain: [input: { items: frames }, output]");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Tshark_dissects_the_pcap_file_and_the_datagrams_hold_the_same_packets()
    {
        using var listener = new UdpClient(new IPEndPoint(IPAddress.Loopback, _port));
        JsonElement[] frames = Tool.Run(
            "run", "gsm-bcch", Fixtures.Cell, "--center-frequency", "941.55M", "--frequency", "941.8M", "--start-time",
            "2026-01-01T00:00:00Z",
            "--pcap", _folder["a.pcap"], "--gsmtap", $"127.0.0.1:{_port}", "--json").Succeeded().Json;
        string[] fields = ["gsmtap.frame_nr", "gsmtap.arfcn", "ip.checksum.status", "frame.time_epoch", "gsm_a.lac", "udp.payload"];
        string[][] packets = [.. Tool.Execute(
            Tool.Require("tshark"),
            ["-n", "-r", _folder["a.pcap"], "-o", "ip.check_checksum:TRUE", "-T", "fields",
                .. fields.SelectMany(field => new[] { "-e", field })])
            .Succeeded().Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('\t'))];

        Assert.Equal(frames.Select(frame => $"{frame.Number("fn")} 34 1"), packets.Select(packet => string.Join(' ', packet[..3])));
        Assert.Equal(1_767_225_600 + frames[0].Number("time"), Numbers.Parse(packets[0][3]), 1e-5);
        Assert.Equal(frames.Select(frame => frame.TryGetProperty("lac", out _) ? "0x1234" : ""), packets.Select(packet => packet[4]));
        Assert.Contains(packets, packet => packet[4] != "");
        IPEndPoint sender = null;
        listener.Client.ReceiveTimeout = 60_000;
        Assert.All(packets, packet => Assert.Equal(packet[5], Convert.ToHexStringLower(listener.Receive(ref sender))));
    }

    [Theory]
    [InlineData(935.2, 1)]
    [InlineData(959.8, 124)]
    [InlineData(925.2, 975)]
    [InlineData(934.8, 1023)]
    [InlineData(869.2, 128)]
    [InlineData(1879.8, 885)]
    [InlineData(1989.8, 0x8000 + 810)]
    [InlineData(433.92, 0)]
    public void A_frequency_has_the_channel_number_of_the_standard(double megahertz, int arfcn) =>
        Assert.Equal(arfcn, Gsmtap.ArfcnOf((megahertz * 1e6) + 30e3));

    [Fact]
    public void KISS_is_escaped_with_its_time_and_read_back()
    {
        string line = _folder.Write("a.jsonl", """{"time":2,"utc":"2026-12-25T00:20:53.815Z","hex":"01c0db02"}""");
        Tool.Run("run", Relay, line, "--kiss", _folder["a.kiss"]).Succeeded();
        byte[] time = BitConverter.GetBytes(DateTimeOffset.Parse("2026-12-25T00:20:53.815Z", null).ToUnixTimeMilliseconds());
        Assert.Equal([0xc0, 9, .. time.Reverse(), 0xc0, 0xc0, 0, 1, 0xdb, 0xdc, 0xdb, 0xdd, 2, 0xc0], File.ReadAllBytes(_folder["a.kiss"]));
        Assert.Equal(
            """{"time":0,"utc":"2026-12-25T00:20:53.815000Z","hex":"01c0db02"}""",
            Tool.Run("run", Relay, _folder["a.kiss"], "--json").Output.Trim());
    }

    [Fact]
    public void JSON_lines_pass_through_a_pipe_unchanged()
    {
        string printed = Tool.Run("run", "gsm-bcch", Fixtures.Gsm, "--json", "--start-time", "2026-01-01T00:00:00Z").Output;
        Outcome relayed = Tool.Execute(
            Tool.Executable, ["run", Relay, "-", "--json"], System.Text.Encoding.UTF8.GetBytes($"\ufeff{printed}\r\n{{\"hex\":\"0"));
        Assert.Equal(printed, relayed.Succeeded().Output);
        Assert.Contains("warning: standard input: Line", relayed.Errors);
    }

    [Fact]
    public void An_idle_input_holds_no_frame_back_and_a_relayed_frame_keeps_its_moment()
    {
        string flowgraph = _folder.Write("a.yaml", """
            blocks: { file: { input: { items: frames } }, idle: { input: { items: frames } }, out: output }
            connections: [[file, out], [idle, out]]
            """);
        string lines = _folder.Write("a.jsonl", """
            {"time":0.5,"utc":"2026-06-01T00:00:00Z","hex":"01"}
            {"time":0.1,"utc":"2026-01-01T00:00:00Z","hex":"02"}
            """);
        using var tool = new Running(Tool.Executable, ["run", flowgraph, lines, $"udp://127.0.0.1:{_port}", "--json"]);
        tool.Until(() => tool.Lines == 2);
        Assert.Equal(["2026-06-01", "2026-01-01"], tool.Stop().Json.Select(frame => frame.Text("utc")[..10]));
    }

    [Fact]
    public void Samples_and_soft_bits_pass_through_pipes_between_three_processes()
    {
        string[] chain = [.. File.ReadAllLines(Paths.InRepository("flowgraphs/qpsk-link.yaml"))];
        int cut = Array.FindIndex(chain, line => line.Contains("deinterleaver"));
        _folder.Write("front.yaml", string.Join('\n', [.. chain[..cut], "  - output"]));
        _folder.Write("back.yaml", string.Join('\n', ["chain:", "  - input: { items: soft-bits, sample-rate: 76.8k }", .. chain[cut..]]));
        double rate = Fixtures.Info(Fixtures.Qpsk).Number("sample_rate");
        Outcome piped = Tool.Execute(
            Tool.Require("sh"),
            [
                "-c", """ "$0" convert "$1" - | "$0" run front.yaml - --format cf32 --sample-rate "$2" | "$0" run back.yaml - --json """,
                Tool.Executable, Fixtures.Qpsk, $"{rate}",
            ],
            folder: _folder.Root);
        Assert.NotEmpty(piped.Succeeded().Hexes());
        Assert.Equal(Tool.Run("run", "qpsk-link", Fixtures.Qpsk, "--json").Hexes(), piped.Hexes());
    }

    [Fact]
    public void Dire_Wolf_reads_the_KISS_server()
    {
        string lines = _folder.Write("a.jsonl", """{"hex":"86a240404040e09c6086829898e103f06869"}""");
        using var tool = new Running(Tool.Executable, ["run", Relay, lines, "--kiss-server", $"{_port}?wait", "--no-kiss-times"]);
        tool.UntilListening(_port);
        using var client = new Running(Tool.Require("kissutil"), ["-h", "127.0.0.1", "-p", $"{_port}"]);
        tool.Wait().Succeeded();
        Assert.Contains("N0CALL>CQ:hi", client.Wait().Output);
    }

    [Fact]
    public void A_client_that_stops_reading_loses_whole_frames_and_holds_nobody_up()
    {
        const int Rounds = 200, Frames = 100;
        var warnings = new System.Collections.Concurrent.ConcurrentQueue<string>();
        using var server = new Broadcaster(Endpoint.Parse($"{_port}"), 4096, warnings.Enqueue);
        server.Open();
        using TcpClient stalled = new("127.0.0.1", _port), reading = new("127.0.0.1", _port);
        stalled.ReceiveTimeout = reading.ReceiveTimeout = 60_000;
        byte[] frame = Kiss.Encode(new byte[2000], null), received = new byte[Frames * frame.Length];
        while (reading.Available == 0)
        {
            server.SendToAll(frame);
            Thread.Sleep(10);
        }

        for (int round = 0; round < Rounds; round++)
        {
            Enumerable.Range(0, Frames).ToList().ForEach(_ => server.SendToAll(frame));
            reading.GetStream().ReadExactly(received);
        }

        Assert.Contains("does not keep up", Assert.Single(warnings));
        using var late = new MemoryStream();
        _ = Task.Run(
            () =>
            {
                server.Drain(CancellationToken.None);
                server.Dispose();
            },
            TestContext.Current.CancellationToken);
        stalled.GetStream().CopyTo(late);
        Assert.InRange(late.Length, frame.Length, Rounds * received.Length / 2);
        Assert.All(late.ToArray().Chunk(frame.Length), whole => Assert.True(whole.SequenceEqual(frame)));
    }

    [Fact]
    public void A_server_listens_only_on_loopback_and_a_taken_port_is_an_error()
    {
        using var server = new Broadcaster(new KissServerBlock().Address with { Port = _port }, 1, _ => { });
        server.Open();
        Assert.All(
            System.Net.NetworkInformation.IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners()
                .Where(address => address.Port == _port)
                .DefaultIfEmpty(new(IPAddress.Any, 0)),
            address => Assert.True(IPAddress.IsLoopback(address.Address)));
        foreach (string option in (string[])["--kiss-server", "--zmq"])
        {
            Outcome outcome = Tool.Run("run", "gsm-bcch", Fixtures.Gsm, option, $"{_port}", "--kiss", _folder["a.kiss"]);
            Assert.Contains($"localhost:{_port}: It cannot listen there", outcome.Errors);
            Assert.Equal((1, ""), (outcome.ExitCode, string.Concat(_folder.Names)));
        }
    }
}
