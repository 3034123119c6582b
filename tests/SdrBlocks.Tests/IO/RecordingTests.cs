using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using SdrBlocks.Core.Simulation;
using SdrBlocks.IO;

namespace SdrBlocks.Tests.IO;

public sealed class RecordingTests : IDisposable
{
    private const string Meta = """
        {"global": {"core:datatype": "ci8", "core:sample_rate": 2.4e6, "core:num_channels": 1.0, "other:key": []},
         "captures": [{"core:sample_start": 0, "core:frequency": 941800000, "core:datetime": "2026-03-11T18:45:02.250000000000000000Z"}]}
        """;

    private readonly TemporaryFolder _folder = new();
    private readonly System.Collections.Concurrent.ConcurrentQueue<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.cf32", "0000003f000080bf", 0.5f, -1f)]
    [InlineData("a.CS16", "00400080", 0.5f, -1f)]
    [InlineData("a.cs8", "4080", 0.5f, -1f)]
    [InlineData("a.cu8", "ff7f", 127.5f / 128, -0.5f / 128)]
    public void A_raw_file_is_read_by_its_extension(string name, string hex, float real, float imaginary)
    {
        Assert.Equal(
            [new(real, imaginary)], Read(new() { Path = _folder.Write(name, Convert.FromHexString(hex)), SampleRate = 1 }).Samples);
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("cf32", 0)]
    [InlineData("cs16", 2e-5)]
    [InlineData("cs8", 4e-3)]
    [InlineData("cu8", 4e-3)]
    public void What_is_written_as_sigmf_is_read_back_however_it_was_cut(string stored, double tolerance)
    {
        Complex32[] samples = new RandomSource(1).Samples(70_001, 0.03);
        var format = new StreamFormat(48e3 / 7)
        {
            CenterFrequency = 145.9e6,
            StartTime = new DateTimeOffset(2026, 3, 11, 18, 45, 2, 125, TimeSpan.Zero),
        };
        for (int cutting = 0; cutting < 3; cutting++)
        {
            Write(
                new Play<Complex32>(samples, format, cutting),
                new SigmfOutputBlock { Path = _folder["a.b"], Format = SampleFormat.Parse(stored) });
            (Complex32[] read, StreamFormat readFormat) = Read(new() { Path = _folder["a.b.sigmf-data"] });
            Signals.AssertClose(samples, read, tolerance);
            Assert.Equal(format with { IsStored = true }, readFormat);
        }

        Assert.Equal(["a.b.sigmf-data", "a.b.sigmf-meta"], _folder.Names);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void Metadata_is_read_with_a_byte_order_mark_and_options_outrank_it(string encoding)
    {
        _folder.Write("a.sigmf-data", [64, 0]);
        string path = _folder.Write(
            "a.sigmf-meta", [.. Encoding.GetEncoding(encoding).GetPreamble(), .. Encoding.GetEncoding(encoding).GetBytes(Meta)]);
        var stated = new StreamFormat(2.4e6)
        {
            CenterFrequency = 941.8e6,
            StartTime = new DateTimeOffset(2026, 3, 11, 18, 45, 2, 250, TimeSpan.Zero),
            IsStored = true,
        };
        Assert.Equal(stated, Read(new() { Path = path }).Format);
        Assert.Equal(
            stated with { Rate = 5, CenterFrequency = 6 }, Read(new() { Path = path, SampleRate = 5, CenterFrequency = 6 }).Format);
    }

    [Theory]
    [InlineData("\"core:global_index\": 0", "\"core:global_index\": 12", 1.2)]
    [InlineData("\"core:datetime\": \"2026-01-01T00:00:00Z\"", "\"core:datetime\": \"2026-01-01T00:00:10Z\"", 10.0)]
    [InlineData("\"core:frequency\": 1e8", "\"core:frequency\": 2e8", 0.2)]
    [InlineData("\"core:global_index\": 5", "\"core:global_index\": 7", null)]
    public void A_capture_that_does_not_follow_on_is_a_gap(string first, string second, double? time)
    {
        _folder.Write("a.sigmf-data", new byte[8]);
        string path = _folder.Write("a.sigmf-meta", $$"""
            {"global": {"core:datatype": "ci8", "core:sample_rate": 10, "core:offset": 100},
             "captures": [{"core:sample_start": 100, {{first}}}, {"core:sample_start": 102, {{second}}}]}
            """);
        Trace<Complex32> trace = Scripts.Chain<Complex32>(new InputBlock { Path = path });
        Assert.Equal(time is null ? [] : [(2, new Gap())], trace.Marks.Where(entry => entry.Mark is Gap));
        Assert.Equal(first.Contains("frequency") ? [(2, new Retuned(1e8))] : [], trace.Marks.Where(entry => entry.Mark is not Gap));
        Assert.Equal(time ?? 0.2, trace.Times[2], 1e-9);
    }

    [Fact]
    public void Bytes_that_are_no_samples_are_skipped()
    {
        _folder.Write("other.bin", [9, 9, 9, 64, 0, 9]);
        string meta = Meta.Replace("\"other:key\": []", "\"core:dataset\": \"other.bin\", \"core:trailing_bytes\": 1")
            .Replace("\"core:sample_start\": 0", "\"core:header_bytes\": 3");
        Assert.Equal([0.5f], Read(new() { Path = _folder.Write("a.sigmf-meta", meta) }).Samples);
    }

    [Theory]
    [InlineData("\"captures\":", "\"captures\"", "a.sigmf-meta:2:13: This is not valid JSON")]
    [InlineData("\"global\"", "\"globl\"", "no object 'global'")]
    [InlineData("ci8", "\\ud800", "a.sigmf-meta: A text in it is not valid Unicode")]
    [InlineData("ci8", "ci12", "core:datatype is 'ci12'")]
    [InlineData("2.4e6", "-5", "core:sample_rate is -5")]
    [InlineData("2.4e6", "\"fast\"", "core:sample_rate is 'fast'")]
    [InlineData("2.4e6", "null", "--sample-rate")]
    [InlineData("\"other:key\": []", "\"core:trailing_bytes\": 3", "core:trailing_bytes is 3, but the data has 2")]
    [InlineData("1.0", "65", "core:num_channels is 65")]
    [InlineData("\"other:key\": []", "\"core:dataset\": \"../secret\"", "same folder")]
    [InlineData("\"other:key\": []", "\"core:dataset\": \"gone\"", "gone: There is no such file")]
    public void Metadata_that_cannot_be_used_is_refused_with_its_cause(string original, string replacement, string cause)
    {
        _folder.Write("a.sigmf-data", [64, 0]);
        string path = _folder.Write("a.sigmf-meta", Meta.Replace(original, replacement));
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Read(new() { Path = path })).Message);
    }

    [Fact]
    public void A_damaged_file_gives_what_it_holds_and_a_warning()
    {
        float[] parts = [1, 2, float.NaN, 3, 4, float.NegativeInfinity, 3e38f, 0, 5, 6, 7];
        Assert.Equal(
            [new(1, 2), 0, 0, 0, new(5, 6)],
            Read(new() { Path = _folder.Write("a.cf32", MemoryMarshal.AsBytes(parts.AsSpan())), SampleRate = 1 }).Samples);
        Assert.Collection(
            _warnings.Order(), warning => Assert.Contains("last 4 bytes", warning), warning => Assert.Contains("NaN", warning));
    }

    [Fact]
    public void Clipping_saturates_and_is_reported()
    {
        Write(
            new Play<Complex32>([new(2, -2), new(0.5f, 1)], new(1)),
            new SigmfOutputBlock { Path = _folder["a"], Format = SampleFormat.Cs8 });
        Assert.Equal([127, 128, 64, 127], File.ReadAllBytes(_folder["a.sigmf-data"]));
        Assert.Contains("3 values were clipped", Assert.Single(_warnings));
    }

    [Fact]
    public void A_gap_starts_a_capture_and_a_frame_gets_an_annotation()
    {
        Write(new Play<float>(new float[10], new(100), Marks: [(4, new Gap())]), new OutputBlock { Path = _folder["soft"] });
        JsonElement soft = JsonElement.Parse(File.ReadAllText(_folder["soft.sigmf-meta"]));
        Assert.Equal(("rf32_le", 40), (soft.Text("global.core:datatype"), new FileInfo(_folder["soft.sigmf-data"]).Length));
        Assert.Equal(
            (4, 104), (soft.List("captures")[1].Number("core:sample_start"), soft.List("captures")[1].Number("core:global_index")));

        Write(
            new Play<Frame>([new(0.5, "ab"u8.ToArray()), new(1, "cde"u8.ToArray()) { Ok = false }], new(0)),
            new SigmfOutputBlock { Path = _folder["frames"] });
        Assert.Equal("abcde", File.ReadAllText(_folder["frames.sigmf-data"]));
        Assert.Equal(
            [(0, 2, "at 0.5 s"), (2, 3, "at 1.0 s, failed its check")],
            JsonElement.Parse(File.ReadAllText(_folder["frames.sigmf-meta"])).List("annotations")
                .Select(note => ((int)note.Number("core:sample_start"), (int)note.Number("core:sample_count"), note.Text("core:comment"))));
    }

    [Theory]
    [InlineData(true, """{"time":1.5,"utc":"2026-01-01T00:00:01.500000Z","call":"\u001B[2J\n","snr_db":3.1,"hex":"0aff"}""")]
    [InlineData(false, """   1.50000 s  utc=2026-01-01T00:00:01.500000Z call=\u001b[2J\u000a snr_db=3.1 hex=0aff""")]
    public void A_frame_is_one_line_in_which_text_from_the_air_stays_text(bool json, string line)
    {
        var frame = new Frame(1.5, new byte[] { 10, 255 }) { SnrDb = 3.14, Fields = new CallSign("\u001b[2J\n") };
        var format = new StreamFormat(0) { StartTime = new DateTimeOffset(2026, 1, 1, 5, 30, 0, TimeSpan.FromHours(5.5)) };
        Write(new Play<Frame>([frame, frame with { Ok = false }], format), new OutputBlock { Path = _folder["frames.txt"], Json = json });
        Assert.Equal(line + "\n", File.ReadAllText(_folder["frames.txt"]));
    }

    private (Complex32[] Samples, StreamFormat Format) Read(InputBlock input)
    {
        using var graph = new Graph();
        graph.Warning += _warnings.Enqueue;
        Port<Complex32> port = graph.From(input);
        Trace<Complex32> trace = port.Listen();
        graph.Run();
        return ([.. trace.Items], port.Format);
    }

    private void Write(Block source, Block sink)
    {
        using var graph = new Graph();
        graph.Warning += _warnings.Enqueue;
        graph.Connect(source).To(sink);
        graph.Run();
    }

    private sealed record CallSign(string Text) : FrameFields
    {
        public override IEnumerable<(string Name, object Value)> List() => [("call", Text), ("absent", null)];
    }
}
