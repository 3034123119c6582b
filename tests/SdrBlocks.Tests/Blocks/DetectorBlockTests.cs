using SdrBlocks.Blocks;
using SdrBlocks.Cli;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Blocks;

public sealed class DetectorBlockTests
{
    private const string Sending =
        "random-payloads: { bytes: 8, count: 3 }, crc-append: { name: CRC-16/ARC }, symbol-mapper: { constellation: bpsk, baud: 1k }";

    public static TheoryData<string> Algorithms => [.. Setups.ForKnownChannels];

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void One_line_changes_the_detector_of_a_flowgraph(string algorithm)
    {
        // The slicers need a channel without a null.
        string paths = algorithm.EndsWith("slicer", StringComparison.Ordinal) ? "paths=[1, 0.2]" : "snr=12";
        Frame[] frames = Receive("qpsk-link", ["frames=6", paths], $"detector={algorithm}");
        Assert.Equal(6, frames.Count(frame => frame.Ok));
        Assert.All(frames, frame => Assert.Equal(320 / 48e3, frame.Duration.Value, 2e-4));
    }

    [Fact]
    public void The_block_has_every_setting_of_the_options() => Assert.Equal(
        typeof(DetectorOptions).GetProperties().Select(property => (property.Name, property.PropertyType)).Order(),
        typeof(DetectorBlock).GetProperties().Where(property => property.Name is not ("Id" or "Constellation"))
            .Select(property => (property.Name, property.PropertyType)).Order());

    [Theory]
    [InlineData("whitening-filter, detector: { algorithm: mf-dfse }", "wrong front end: mf-dfse needs samples that are matched")]
    [InlineData("matched-filter, detector: { algorithm: dfse }", "these are matched")]
    [InlineData("shortening-filter, detector: { algorithm: zf-dfse }", "these are shortened")]
    [InlineData("matched-filter, zero-forcing-filter", "cannot be made zero-forced")]
    [InlineData("zero-forcing-filter", "has a null")]
    [InlineData("detector: { algorithm: zf-m-algorithm }", "has a null")]
    [InlineData("detector: { algorithm: osa, survivors: 4 }", "osa has no setting 'survivors'")]
    public void A_wrong_front_end_or_setting_is_refused_before_the_first_sample(string receiver, string cause)
    {
        string text = $"chain: [{Sending}, fixed-channel: {{ taps: [1, 1], noise-variance: 0.1 }},\n  {receiver}, output]";
        using var graph = new Graph();
        string message = Assert.ThrowsAny<BadInputException>(() => Flowgraph.Parse(text, "x.yaml", Library.Catalog).Build(graph)).Message;
        Assert.StartsWith("x.yaml:2:", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("bcjr", false)]
    [InlineData("mf-dfse", false)]
    [InlineData("mbcdfe", true)]
    public void A_stream_of_two_antennas_is_detected(string algorithm, bool whitens)
    {
        var random = new RandomSource(1);
        (Complex32[] taps, byte[] bits, var samples) = (random.Samples(8, 0.5), random.Bits(4000), random.Samples(2002, 1e-3));
        MatrixChannel.Convolve(taps, new() { Senders = 2, Receivers = 2 }, Constellation.Qpsk.Map(bits), samples);
        float[] llrs = [.. Scripts.Chain<float>([
            new Play<Complex32>(samples, new(2e3) { Channels = 2 }, 3, []),
            new FixedChannelBlock { Taps = taps, NoiseVariance = 1e-3, Senders = 2 },
            .. whitens ? new Block[] { new WhiteningFilterBlock() } : [],
            new DetectorBlock { Algorithm = DetectorAlgorithm.Parse(algorithm), Constellation = Constellation.Qpsk },
        ]).Items];
        Assert.Equal((4004, 0), (llrs.Length, Setups.Errors(bits, llrs)));
    }

    [Theory]
    [InlineData("turbo-link", 10)]
    [InlineData("mimo-link", 10)]
    [InlineData("cdma-link", 12)]
    [InlineData("fading-link", 6)]
    [InlineData("serial-link", 10)]
    [InlineData("ldpc-link", 5)]
    public void The_example_recordings_give_the_payloads_that_were_sent(string name, int count)
    {
        Assert.Equal(
            Scripts.Chain<Frame>([.. Scripts.Shipped($"{name}-transmitter").Take(1)]).Items.Select(Scripts.Hex),
            Tool.Run("run", name, Paths.InRepository($"recordings/{name}.sigmf-meta"), "--json").Succeeded().Json.Select(
                line => line.Text("hex")));
        Assert.Equal(count, Receive(name, ["seed=9", "offset=-250", "snr=30"]).Count(frame => frame.Ok));
    }

    [Fact]
    public void Iterating_decodes_what_one_pass_loses()
    {
        int Passed(params string[] settings) => Receive("turbo-link", ["frames=40", "snr=2", "seed=3"], settings).Count(frame => frame.Ok);
        Assert.InRange(Passed("iterations=1"), 0, 6);
        Assert.All(
            ["bcjr", "ssa", "rs-bcjr", "t-bcjr", "fl-m-bcjr-1b"], detector => Assert.InRange(Passed($"detector={detector}"), 36, 40));
    }

    [Fact]
    public void The_weakest_user_needs_the_joint_detector()
    {
        int[] Users(string detector) =>
            [.. Receive("cdma-link", ["frames=4"], $"detector={detector}").Where(frame => frame.Ok)
                .Select(frame => ((UserFields)frame.Fields).User)];
        Assert.Equal([1, 2, 3, 4], Users("mf-osa"));
        Assert.Equal([2, 3, 4], Users("mf-slicer"));
    }

    [Theory]
    [InlineData("turbo-link", 120e3, 1)]
    [InlineData("mimo-link", 120e3, 2)]
    [InlineData("cdma-link", 1240e3, 1)]
    [InlineData("ldpc-link", 120e3, 1)]
    public void Noise_silence_and_nan_give_no_burst(string name, double rate, int channels)
    {
        Complex32[] samples = [.. new RandomSource(2).Samples(200_000), .. new Complex32[50_000], Complex32.NaN, .. new Complex32[999]];
        Assert.Empty(
            Scripts.Chain<Frame>([new Play<Complex32>(samples, new(rate * channels) { Channels = channels }, 0, []),
                .. Scripts.Shipped(name)]).Items);
    }

    internal static Frame[] Receive(string name, string[] sending, params string[] receiving)
    {
        using var graph = new Graph();
        Block[] transmitter = [.. Scripts.Shipped($"{name}-transmitter", sending)];
        StreamFormat format = graph.Connect(transmitter[0]).Then(transmitter.Skip(1)).Format;
        var air = new Play<Complex32>(
            [.. Scripts.Chain<Complex32>(transmitter).Items], new(format.Rate) { Channels = format.Channels }, 0, []);
        return [.. Scripts.Chain<Frame>([air, .. Scripts.Shipped(name, receiving)]).Items];
    }
}
