using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text.Json;
using SdrBlocks.Blocks;
using SdrBlocks.IO;

namespace SdrBlocks.Tests.Live;

public sealed class FeedTests
{
    [Fact]
    public void A_live_input_never_waits_and_what_it_drops_is_counted_and_a_gap_that_keeps_the_time()
    {
        const int Piece = 10_000, Pieces = 300;
        var (flooded, trace) = (new ManualResetEventSlim(), new Trace<Complex32>());
        using var graph = new Graph();
        Port<Complex32> port = graph.From(new Scripted(feed =>
        {
            // Each sample is its own number.
            void Write(int piece) => feed.Write([.. Enumerable.Range(piece * Piece, Piece).Select(index => (float)index)]);
            Enumerable.Range(0, Pieces).ToList().ForEach(Write);
            flooded.Set();
            SpinWait.SpinUntil(() => feed.Queue.Fill == 0);
            Write(Pieces);
        }));
        port.To(new Listen<Complex32>(trace));
        port.To(new Stalled(flooded));
        graph.Run();

        Dictionary<string, long> counts = graph.Report()[0].Counters.ToDictionary(counter => counter.Name, counter => counter.Value);
        Assert.InRange(counts["dropped"], Piece, Piece * Pieces);
        Assert.Equal((Pieces + 1) * Piece, trace.Items.Count + counts["dropped"]);
        Assert.Equal(
            Enumerable.Range(1, trace.Items.Count - 1).Where(index => trace.Items[index].Real != trace.Items[index - 1].Real + 1),
            trace.Marks.Select(entry => entry.Position));
        Assert.Equal(trace.Marks.Count, counts["gaps"]);
        Assert.True(trace.Items.Select(sample => (double)sample.Real).SequenceEqual(trace.Times.Select(time => Math.Round(time * 1000))));
    }

    [Fact]
    public void A_shift_follows_the_signal_when_the_radio_is_retuned()
    {
        static Complex32 Tone(double hertz, int index) => Complex32.FromPolarCoordinates(1, (float)(2 * Math.PI * hertz * index / 1000));
        Complex32[] samples = Signals.Make(200, index => Tone(index < 100 ? 100 : 70, index));
        Trace<Complex32> trace = Scripts.Chain<Complex32>(
            new Play<Complex32>(samples, new(1000), Marks: [(100, new Retuned(30))]), new FrequencyShiftBlock { Offset = 100 });
        Assert.All(Enumerable.Range(0, 200), index =>
            Assert.Equal(0, (trace.Items[index] - trace.Items[index / 100 * 100]).Magnitude, 1e-3));
        Assert.Equal([(100, new Retuned(0))], trace.Marks);
    }

    [Fact]
    public void Udp_audio_is_recorded_whole_and_a_pause_is_a_gap()
    {
        using var folder = new TemporaryFolder();
        int port = Running.FreePort();
        using var tool = new Running(Tool.Executable, ["convert", $"udp://localhost:{port}", folder["a"], "--output-format", "s16"]);
        tool.UntilListening(port);
        byte[] played = [.. MemoryMarshal.AsBytes<short>(Signals.Make(5000, index => (short)(index * 7919)))];
        using var sender = new UdpClient();

        // An odd length ends inside a sample.
        foreach (byte[] datagram in played[..6000].Chunk(1023).Append([]).Concat(played[6000..].Chunk(1024)))
        {
            sender.Send(datagram, new IPEndPoint(IPAddress.Loopback, port));
        }

        tool.Until(() => new FileInfo(folder["a.sigmf-data"]) is { Exists: true, Length: 10_000 });
        Assert.Equal(1, tool.Stop().Count("gaps"));
        Assert.Equal(played, File.ReadAllBytes(folder["a.sigmf-data"]));
        JsonElement metadata = JsonElement.Parse(File.ReadAllText(folder["a.sigmf-meta"]));
        Assert.Equal(("ri16_le", 48_000), (metadata.Text("global.core:datatype"), metadata.Number("global.core:sample_rate")));
        Assert.Equal([0, 3000], metadata.List("captures").Select(capture => capture.Number("core:sample_start")));
    }

    [Theory]
    [InlineData("1234", "localhost", 1234)]
    [InlineData(":1234", "localhost", 1234)]
    [InlineData("", "localhost", null)]
    [InlineData("radio.local/", "radio.local", null)]
    [InlineData("tcp://*:5555", "0.0.0.0", 5555)]
    [InlineData("[::1]:7355", "::1", 7355)]
    [InlineData("::1", "::1", null)]
    public void An_address_is_read_as_people_write_it(string text, string host, int? port) =>
        Assert.Equal(new(host, port), Endpoint.Parse(text));

    [Theory]
    [InlineData("host:0")]
    [InlineData("host:65536")]
    [InlineData("host:http")]
    [InlineData("two words:1")]
    public void Anything_else_is_no_address(string text) => Assert.Throws<FormatException>(() => Endpoint.Parse(text));

    private sealed record Scripted(Action<Feed> Script) : SignalInputBlock
    {
        protected override Intake CreateIntake() => new Playing(Script);

        private sealed class Playing(Action<Feed> script) : Intake("script", new(1000))
        {
            public override bool IsLive => true;

            public override void Run(Feed feed) => script(feed);

            public override void Close()
            {
            }
        }
    }

    private sealed record Stalled(ManualResetEventSlim Until) : SinkBlock<Complex32>
    {
        public override SinkStage<Complex32> Bind(StreamFormat input) => new Waiting(Until);

        private sealed class Waiting(ManualResetEventSlim until) : SinkStage<Complex32>
        {
            public override void Process(ReadOnlySpan<Complex32> input) => until.Wait();
        }
    }
}
