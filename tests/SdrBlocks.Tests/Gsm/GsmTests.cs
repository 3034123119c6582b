using System.Text.Json;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Gsm;

namespace SdrBlocks.Tests.Gsm;

public sealed class GsmTests
{
    private const double Rate = 400e3, FrameSeconds = 0.06 / 13;
    private const string RealSi3 = "49061b3b2d72f2203aa8d0033c546506b900008020420b";

    [Fact]
    public void The_sch_of_a_real_cell_is_coded_and_read()
    {
        var content = new SchContent(56, 857107);
        Assert.Equal(content, SchContent.Parse([0xe1, 0x43, 0x44, 0x00]));
        string bits = string.Concat(content.BurstBits());
        Assert.Equal(("110100111111101001100100001111010011000", "100110001001111111001000111110001001111"), (bits[3..42], bits[106..145]));
        Assert.Null(SchContent.Parse([0xe1, 0x43, 26 << 2, 0x00]));
    }

    [Fact]
    public void The_block_of_a_real_cell_is_coded_into_its_bursts()
    {
        string[] expected =
        [
            "159bd241a30d9c892e112fccb58e412bb4e28", "0268bf2634fc89992e112f9ecb0f69b9d4f40",
            "01b5806df843e6092e112f5c4095b00894098", "10f1e947a727ca992e112fe5c0c05c9e94d30",
        ];
        Assert.Equal(
            expected.Select(hex => Bits.Parse("0x" + hex)),
                BurstFormats.Bcch.Code.Encode(Convert.FromHexString(RealSi3)).Chunk(114).Select(coded =>
        {
            byte[] burst = new byte[148];
            BurstFormats.BcchLayout(56).Assemble(coded, burst);
            return burst;
        }));
    }

    [Theory]
    [InlineData(RealSi3, "SI3", "272", "02", 15016, 15149)]
    [InlineData("31061c130062fffe6506b900002b2b2b2b2b2b2b2b2b2b", "SI4", "310", "260", 65534, null)]
    [InlineData("01060700002554aaf974072b2b2b2b2b2b2b2b2b2b2b2b", "SI2quater", null, null, null, null)]
    [InlineData("01064400002554aaf974072b2b2b2b2b2b2b2b2b2b2b2b", "0x44", null, null, null, null)]
    public void System_information_is_read(string hex, string type, string mcc, string mnc, int? lac, int? cellId) =>
        Assert.Equal(
            new GsmFields(1, 2) { Type = type, Mcc = mcc, Mnc = mnc, Lac = lac, CellId = cellId }, Assert.Single(Parse(hex)).Fields);

    [Theory]
    [InlineData("1506210001f02b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b")] // Paging
    [InlineData("0106690001f02b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b")] // A packet assignment
    [InlineData("0303012b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b2b")] // A subscriber channel's fill frame
    public void Only_system_information_is_passed_on(string hex) => Assert.Empty(Parse(hex));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_real_capture_gives_exactly_its_blocks(int index)
    {
        JsonElement capture = JsonElement.Parse(File.ReadAllText(Paths.InTestData("gsm/manifest.json"))).List("captures")[index];
        Outcome outcome = Tool.Run(
            "run", "gsm-bcch", Paths.InTestData("gsm/" + capture.Text("file")), "--format", capture.Text("format"), "--sample-rate",
            $"{capture.At("sample_rate")}", "--json");
        static string Identity(JsonElement block) => $"{block.At("fn")} {block.At("bsic")} {block.At("type")} {block.At("hex")}";
        Assert.Equal(capture.List("blocks").Select(Identity), outcome.Succeeded().Json.Select(Identity));
        Assert.All(
            capture.List("blocks").Zip(outcome.Json), pair => Assert.Equal(pair.First.Number("time"), pair.Second.Number("time"), 1e-5));
        Assert.Contains(" 1 locks", outcome.Errors);
    }

    [Fact]
    public void A_real_neighbour_gives_its_block_although_the_file_cuts_off_the_last_burst()
    {
        JsonElement block = Assert.Single(
            Tool.Run(
                "run",
                "gsm-bcch",
                Paths.InTestData("gsm/captures/two-cells-1000k.cs16"),
                "--sample-rate",
                "1M",
                "--set",
                "offset=400k",
                "--json")
                .Json);
        Assert.Equal((1457990, "01060700002554aaf974072b2b2b2b2b2b2b2b2b2b2b2b"), (block.Number("fn"), block.Text("hex")));
    }

    /// <summary>The scorer fails on a wrong block, or when more than a tenth are lost.</summary>
    [Theory]
    [InlineData("static", "-0.5", "50", "40")]
    [InlineData("TU50", "4", "20", "60")]
    [InlineData("HT100", "3.5", "-50", "60")]
    [InlineData("EQ50", "2.5", "-20", "60")]
    [InlineData("RA250", "3", "50", "60")]
    [InlineData("sync", "-1", "-50", "30")]
    [InlineData("async", "-3", "35", "30")]
    public void An_independent_transmitter_is_decoded_at_the_stated_levels(string name, string level, string ppm, string blocks) =>
        Assert.Contains("; 0 wrong", Tool.RunScript(
            "benchmarks/scorers/gsm/score.py", Tool.Executable, name, $"--level={level}", $"--ppm={ppm}", "--blocks", blocks, "--seed", "1")
            .Succeeded()
            .Output);

    [Theory]
    [InlineData(-95e3, 50)]
    [InlineData(95e3, -50)]
    public void A_cell_is_found_at_the_edge_of_the_range(double offset, double ppm) =>
        Assert.Equal([53, 104, 155], Receive(Transmit($"offset={offset}", $"ppm={ppm}", "sample-rate=1M"), 1e6));

    [Fact]
    public void One_fcch_and_one_sch_are_enough_at_3_dB() => Assert.All(
        Enumerable.Range(1, 10), seed => Assert.Equal([53], Receive(Transmit("first-frame=50", "frames=8", "snr=3", $"seed={seed}"))));

    [Fact]
    public void A_block_before_the_first_fcch_is_not_lost() => Assert.Equal([2, 53], Receive(Transmit("first-frame=2", "frames=56")));

    [Fact]
    public void Frame_numbers_wrap_with_the_hyperframe() =>
        Assert.Equal([2715599, 2, 53], Receive(Transmit("first-frame=2715590", "frames=120")));

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.NegativeInfinity)]
    [InlineData(0)]
    public void Damage_up_to_the_edges_of_a_block_does_not_cost_it(float value)
    {
        Complex32[] samples = Transmit("first-frame=0");
        samples.AsSpan(SampleOf(5.5)..SampleOf(52.8)).Fill(value);
        samples.AsSpan(SampleOf(56.5)..SampleOf(150)).Fill(value);
        Assert.Equal([2, 53, 155], Receive(samples));
    }

    [Theory]
    [InlineData(0, 359)]
    [InlineData(0, 563)]
    [InlineData(1e-3f, 512)]
    [InlineData(30, 104)]
    [InlineData(3000, 104)]
    public void A_long_dropout_or_a_stuck_converter_costs_no_block_after_it(float value, int firstAfter)
    {
        Complex32[] samples = Transmit("first-frame=0", "frames=630", "ppm=50");
        samples.AsSpan(SampleOf(6)..SampleOf(firstAfter - 0.3)).Fill(value);
        Assert.Equal(
            [2, .. Enumerable.Range(0, 13).Select(multiframe => 2 + (51 * multiframe)).Where(frame => frame >= firstAfter)],
            Receive(samples));
    }

    [Fact]
    public void A_dc_offset_above_the_signal_costs_nothing() =>
        Assert.Equal([53, 104, 155], Receive([.. Transmit().Select(sample => sample + new Complex32(0.6f, -0.4f))]));

    [Fact]
    public void One_nan_anywhere_around_the_first_sch_costs_no_block()
    {
        Complex32[] clean = Transmit("frames=18");
        for (int at = SampleOf(3.95); at < SampleOf(4.25); at += 2)
        {
            Complex32[] samples = [.. clean];
            samples[at] = Complex32.NaN;
            Assert.Equal([53], Receive(samples));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1_500_000)]
    public void Another_cell_is_found_after_a_splice_or_a_long_silence(int silence) =>
        Assert.Equal(
            [53, 104, 155, 1022, 1073],
            Receive([.. Transmit("frames=150"), .. new Complex32[silence], .. Transmit("first-frame=1015", "frames=70", "offset=-30k")]));

    [Fact]
    public void A_jump_of_the_frame_number_alone_is_followed()
    {
        Complex32[] before =
            Transmit("first-frame=0", "frames=70", "ppm=0"), after = Transmit($"first-frame={70 + 1326}", "frames=90", "ppm=0");
        Assert.Equal([2, 53, 1326 + 104, 1326 + 155], Receive([.. before, .. after]));
    }

    [Fact]
    public void Noise_gives_no_burst() =>
        Assert.Empty(
            Scripts.Chain<Frame>(
                [new Play<Complex32>(new RandomSource(1).Samples(3_000_000), new(Rate), Cutting: 2), .. Scripts.Shipped("gsm-bcch")])
                .Items);

    private static List<Frame> Parse(string hex) =>
        Scripts.Chain<Frame>(
            new Play<Frame>([new(0, Convert.FromHexString(hex)) { Fields = new GsmFields(1, 2) }], new(0)), new GsmMessagesBlock())
            .Items;

    private static int SampleOf(double frame) => (int)(frame * FrameSeconds * Rate);

    private static Complex32[] Transmit(params string[] settings) =>
        [.. Scripts.Chain<Complex32>(Scripts.Shipped("gsm-bcch-transmitter", settings)).Items];

    private static IEnumerable<int> Receive(Complex32[] samples, double rate = Rate) =>
        Scripts.Receive("gsm-bcch", samples, rate).Select(frame => ((GsmFields)frame.Fields).FrameNumber);
}
