using System.Text.Json;
using SdrBlocks.Blocks;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Blocks;

public sealed class QpskLinkTests
{
    private const int Frames = 40, PeriodSamples = 800;
    private const double Rate = 120e3;

    private static readonly string[] Sent =
        [.. Scripts.Chain<Frame>(new RandomPayloadsBlock { Bytes = 29, Count = Frames }).Items.Select(Scripts.Hex)];

    [Fact]
    public void The_transmitter_codes_the_worked_example()
    {
        var payload = new Play<Frame>([new(0, Signals.Make(29, i => (byte)i))], new StreamFormat(0).With(new FrameLength(29)));
        string After(int blocks) =>
            Convert.ToHexStringLower(
                Bits.Pack([.. Scripts.Chain<byte>([payload, .. Scripts.Shipped("qpsk-link-transmitter")[1..(1 + blocks)]]).Items]));
        Assert.EndsWith("1cc46f", After(1));
        Assert.StartsWith("000000037cbdf2ce", After(2));
        Assert.StartsWith("334d4ccd52ad552b", After(3));
    }

    [Theory]
    [InlineData("--count 3125 --sample-rate 200k --ebn0 12 --paths 0.407@0,0.815@1,0.407@2 --offset 480 --ppm 100", 6)]
    [InlineData("--count 300 --sample-rate 96k --ebn0 12 --paths 0.6@0,0.5j@0.7,-0.6@1.9 --offset=-1000 --ppm=-100", 0)]
    [InlineData("--count 100 --sample-rate 2.4M --ebn0 60 --paths 0.7@0,0.7@2 --offset 1000", 0)]
    public void An_independent_transmitter_is_decoded_with_the_right_times(string channel, int mostLost)
    {
        using var folder = new TemporaryFolder();
        const string Scorer = "benchmarks/scorers/waveform/";
        Tool.RunScript(
            Scorer + "make_waveform.py",
            [Paths.InRepository(Scorer + "qpsk-link.yaml"), folder["link"], "--endless", .. channel.Split(' ')])
            .Succeeded();
        var sent = File.ReadLines(folder["link.frames.jsonl"]).Select(line => JsonElement.Parse(line))
            .ToDictionary(frame => frame.Text("hex"), frame => frame.Number("time"));
        foreach (JsonElement frame in Tool.Run("run", "qpsk-link", folder["link.sigmf-meta"], "--json").Succeeded().Json)
        {
            Assert.True(sent.Remove(frame.Text("hex"), out double time), "A frame is wrong or repeated.");
            Assert.InRange((frame.Number("time") - time) * 48e3, -0.1, 2.1);
        }

        Assert.InRange(sent.Count, 0, mostLost);
    }

    [Theory]
    [InlineData("osa")]
    [InlineData("ssa")]
    [InlineData("bcjr")]
    [InlineData("mlse")]
    public void Every_detector_decodes_the_first_frame_to_the_last(string detector)
    {
        Frame[] frames = Scripts.Receive("qpsk-link", Transmit(), Rate, $"detector={detector}");
        Assert.Equal(Sent, frames.Select(Scripts.Hex));
        Assert.Equal(15, frames.Average(frame => frame.SnrDb.Value), 0.7);
    }

    [Fact]
    public void The_detector_adds_the_whitening_filter_that_it_needs()
    {
        using var graph = new Graph();
        Trace<Frame> frames = graph.From(Transmit(), new StreamFormat(Rate))
            .Then(Scripts.Shipped("qpsk-link").Where(block => block is not WhiteningFilterBlock)).As<Frame>().Listen();
        graph.Run();
        Assert.Contains(graph.Report(), block => block.Name == "whitening-filter");
        Assert.Equal(Sent, frames.Items.Select(Scripts.Hex));
    }

    [Theory]
    [InlineData(float.NaN, 1)]
    [InlineData(float.PositiveInfinity, 50)]
    [InlineData(1e9f, 1)]
    [InlineData(0, 70)]
    [InlineData(50, 9000)]
    [InlineData(0, 2500)]
    [InlineData(float.NaN, 2500)]
    public void Damage_costs_only_the_frames_that_it_touches(float value, int length)
    {
        // The filters before the estimator spread a sample that is not finite, or huge, by their reach.
        int spread = value == 0 ? 5 : 100;
        Complex32[] clean = Transmit();
        for (int start = 10 * PeriodSamples; start < 11 * PeriodSamples; start += 37)
        {
            Complex32[] samples = [.. clean];
            samples.AsSpan(start, length).Fill(value);
            string[] received = [.. Scripts.Receive("qpsk-link", samples, Rate).Select(Scripts.Hex)];
            bool Untouched(int frame) =>
                ((frame + 1) * PeriodSamples) + spread <= start || frame * PeriodSamples >= start + length + spread;
            Assert.Equal(Sent.Where((_, frame) => Untouched(frame)), received.Where(hex => Untouched(Array.IndexOf(Sent, hex))));
        }
    }

    [Theory]
    [InlineData(1e-7f, 0)]
    [InlineData(1e6f, 0)]
    [InlineData(1, 0.5f)]
    public void Neither_the_level_nor_a_dc_offset_matters(float level, float offset) =>
        Assert.Equal(
            Sent, Scripts.Receive("qpsk-link", [.. Transmit().Select(sample => (sample * level) + offset)], Rate).Select(Scripts.Hex));

    [Fact]
    public void A_second_transmitter_is_followed_from_its_first_frame()
    {
        Complex32[] first = Transmit()[..((20 * PeriodSamples) + 333)], second = Transmit("offset=900", "paths=[1j]", "ppm=-100");
        Assert.Equal([.. Sent[..20], .. Sent], Scripts.Receive("qpsk-link", [.. first, .. second], Rate).Select(Scripts.Hex));
    }

    [Fact]
    public void Noise_is_never_decoded() =>
        Assert.Empty(
            Scripts.Chain<Frame>(
                [new Play<Complex32>(new RandomSource(1).Samples(2_000_000), new(96e3), Cutting: 2), .. Scripts.Shipped("qpsk-link")])
                .Items);

    private static Complex32[] Transmit(params string[] settings) =>
        [.. Scripts.Chain<Complex32>(Scripts.Shipped("qpsk-link-transmitter", [$"frames={Frames}", "snr=15", .. settings])).Items];
}
