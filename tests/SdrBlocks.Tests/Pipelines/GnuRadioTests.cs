using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace SdrBlocks.Tests.Pipelines;

/// <summary>Against GNU Radio itself, over ZeroMQ.</summary>
public sealed class GnuRadioTests : IDisposable
{
    private const int Samples = 20_000;

    private readonly TemporaryFolder _folder = new();
    private readonly int _port = Running.FreePort(), _backPort = Running.FreePort();

    private static float[] Ramp => [.. Enumerable.Range(0, Samples).SelectMany(index => new float[] { index, -index })];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("push", "pull", false)]
    [InlineData("push", "pull", true)]
    [InlineData("rep", "req", true)]
    public void A_stream_arrives_whole_and_its_tags_give_the_time_and_the_tuning(string sink, string socket, bool tags)
    {
        using Running sender = Peer("send_samples", _port, Samples, tags, "--sink", sink);
        Tool.Run(
            "convert", $"zmq://127.0.0.1:{_port}?socket={socket}", _folder["a"], "--sample-rate", "10k", "--center-frequency", "100M",
            "--duration", "2").Succeeded();

        Assert.Equal(Ramp, MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_folder["a.sigmf-data"])).ToArray());
        JsonElement[] captures = JsonElement.Parse(File.ReadAllText(_folder["a.sigmf-meta"])).List("captures");
        Assert.Equal(
            tags ? [(0, 100e6), (9000, 101e6)] : [(0, 100e6)],
            captures.Select(capture => (capture.Number("core:sample_start"), capture.Number("core:frequency"))));
        Assert.Equal(tags ? "2027-01-15T08:00:00.25Z" : null,
            captures[0].TryGetProperty("core:datetime", out JsonElement time) ? time.GetString() : null);
    }

    [Fact]
    public void A_publisher_is_joined_in_mid_stream()
    {
        using Running sender = Peer("send_samples", _port, Samples, tags: true, "--sink", "pub");
        Tool.Run("convert", $"zmq://127.0.0.1:{_port}", _folder["a.cf32"], "--sample-rate", "200k", "--duration", "0.2").Succeeded();
        float[] values = [.. MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_folder["a.cf32"]))];
        Assert.Equal(Ramp.Concat(Ramp).Concat(Ramp).Skip(2 * (int)values[0]).Take(4 * Samples), values);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_stream_goes_there_and_back_with_its_tags(bool tags)
    {
        using Running sender = Peer("send_samples", _port, Samples, tags), receiver = Peer("receive_samples", _backPort, Samples, tags);
        Tool.Run(
            "convert", $"zmq://127.0.0.1:{_port}?socket=pull", $"zmq://127.0.0.1:{_backPort}?socket=push&tags={tags}", "--sample-rate",
            "10k",
            "--duration", "2").Succeeded();

        JsonElement received = receiver.Wait().Succeeded().Json.Single();
        Assert.Equal(Ramp, received.List("samples").Select(value => value.GetSingle()));
        Assert.Equal(
            tags ? ["0 rx_rate 10000", "0 rx_time {1800000000 0.25}", "70 burst ((taps . #(0+1i 2)) (snr . 3.5))", "9000 rx_freq 1.01e+08"]
                : [],
            received.List("tags").Select(tag => tag.GetString()));
    }

    [Fact]
    public void A_slow_reader_gets_a_recording_to_its_end()
    {
        Tool.Require("grcc");
        const string Reader = """
            import sys, time, zmq
            socket = zmq.Context().socket(zmq.PULL)
            socket.rcvhwm = 1
            socket.connect(f"tcp://127.0.0.1:{sys.argv[1]}")
            count = len(socket.recv())
            time.sleep(2)
            while count < int(sys.argv[2]):
                count += len(socket.recv())
            """;
        using var reader = new Running(
            Tool.Python, ["-c", Reader, $"{_port}", $"{8 * Fixtures.Info(Fixtures.Gsm).Number("sample_count")}"]);
        Assert.DoesNotContain("warning", Tool.Run("convert", Fixtures.Gsm, $"zmq://127.0.0.1:{_port}?socket=push").Succeeded().Errors);
        reader.Wait().Succeeded();
    }

    [Fact]
    public void Frames_are_published_as_PDUs_with_their_fields()
    {
        JsonElement[] printed = Tool.Run("run", "gsm-bcch", Fixtures.Gsm, "--json").Json;
        using Running receiver = Peer("receive_frames", _port, printed.Length, tags: false);
        Tool.Run("run", "gsm-bcch", Fixtures.Gsm, "--zmq", $"{_port}?wait").Succeeded();
        static object Key(JsonElement frame) =>
            (frame.Text("hex"), frame.Text("type"), frame.Number("fn"), Math.Round(frame.Number("time"), 5));
        Assert.NotEmpty(printed);
        Assert.Equal(printed.Select(Key), receiver.Wait().Succeeded().Json.Single().EnumerateArray().Select(Key));
    }

    [Fact]
    public void PDUs_are_taken_as_frames()
    {
        using Running sender = Peer("send_frames", _port, 0, tags: false);
        string flowgraph = _folder.Write("a.yaml", "chain: [input: { items: frames }, output]");
        using var tool = new Running(Tool.Executable, ["run", flowgraph, $"zmq://127.0.0.1:{_port}", "--json"]);
        tool.Until(() => tool.Lines >= 2);
        JsonElement frame = tool.Stop().Json[1];
        Assert.Equal(("dead01", "9k6 \u001b", -70), (frame.Text("hex"), frame.Text("transmitter"), frame.Number("rssi")));
        Assert.True(frame.GetProperty("crc_ok").GetBoolean());
    }

    [Fact]
    public void The_example_uses_our_detector_from_GNU_Radio()
    {
        Tool.Execute(Tool.Require("grcc"), ["-o", _folder.Root, Paths.InRepository("samples/GnuRadio/detector.grc")]).Succeeded();
        using var tool = new Running(
            Tool.Executable,
            ["run", Paths.InRepository("samples/GnuRadio/detector.yaml"), "--set", $"samples-port={_port}", "--set",
                $"soft-bits-port={_backPort}"]);
        tool.UntilListening(_backPort);
        Outcome example = Tool.Execute(
            Tool.Python, [_folder["sdrblocks_detector.py"], "--samples-port", $"{_port}", "--soft-bits-port", $"{_backPort}"]).Succeeded();

        // The channel's eye is closed, so a slicer gets one bit in four wrong.
        Match report = Regex.Match(example.Output, @"(\d+) errors in 100000 bits");
        Assert.True(report.Success, example.Output);
        Assert.InRange(Numbers.Parse(report.Groups[1].Value), 1, 500);
    }

    private static Running Peer(string role, int port, int count, bool tags, params string[] options)
    {
        Tool.Require("grcc");
        string script = Paths.InRepository("tests/SdrBlocks.Tests/Pipelines/gnuradio_peer.py");
        return new(
            Tool.Python, ["-B", script, role, $"{port}", "--count", $"{count}", .. tags ? ["--tags"] : Array.Empty<string>(), .. options]);
    }
}
