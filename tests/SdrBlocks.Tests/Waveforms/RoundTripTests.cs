using System.Text.Json;
using SdrBlocks.Blocks;
using SdrBlocks.Cli;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Waveforms;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Waveforms;

public sealed class RoundTripTests
{
    private const double Rate = 71_000;
    private const string Scorer = "benchmarks/scorers/waveform/score.py";

    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(0, int.Parse(Environment.GetEnvironmentVariable("SDRBLOCKS_WAVEFORMS") ?? "150", null))];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Keys_combined_at_random_come_back_with_their_times(int seed)
    {
        string text = new RandomDescriptions(seed).Next();
        Block[] receiver = [.. Flowgraph.Parse(text, "random.yaml", Library.Catalog).Blocks.ToArray()[1..^1]];
        Waveform waveform = ((WaveformFinderBlock)receiver[0]).Waveform.Create();
        var random = new RandomSource((ulong)seed);
        var transmitter = new WaveformTransmitter(waveform, Rate * (1 + 8e-5), gap: 20 + random.Below(200));
        byte[][] payloads = [.. Enumerable.Range(0, 4).Select(_ => waveform.Coding.RandomPayload(random))];
        (Complex32[] Samples, double Time)[] bursts = [.. payloads.Select(payload => transmitter.Send(payload))];
        Complex32[] samples = [.. bursts.SelectMany(burst => burst.Samples)];
        Mixer.Rotate(samples, random.Uniform(), 300 * ((2 * random.Uniform()) - 1) / Rate);
        random.AddNoise(samples, Rate / waveform.Baud * Math.Pow(10, -(18 + (2.5 * waveform.Modulation.Constellation.BitsPerSymbol)) / 10));

        Frame[] frames =
            [.. Scripts.Chain<Frame>([new Play<Complex32>(samples, new(Rate), Cutting: 2), .. receiver]).Items.Where(frame => frame.Ok)];
        Assert.True(payloads.Select(Convert.ToHexStringLower).SequenceEqual(frames.Select(frame => frame.Hex())),
            $"{frames.Length} frames of\n{text}");
        Assert.All(bursts.Zip(frames), pair => Assert.Equal(pair.First.Time, pair.Second.Time, 1 / waveform.Baud));
    }

    [Theory]
    [InlineData("transmit")]
    [InlineData("clean")]
    public void The_independent_transmitter_agrees_on_random_descriptions(string check)
    {
        using var folder = new TemporaryFolder();
        int[] seeds = [.. Enumerable.Range(1000, Seeds.Count / 10)];
        Array.ForEach(seeds, seed => folder.Write($"{seed}.yaml", new RandomDescriptions(seed).Next()));
        string cases = folder.Write("cases.json", JsonSerializer.Serialize(
            seeds.Select(seed =>
                new { name = $"{seed}", sample_rate = Rate, paths = "1@0", offset_hz = 250, ppm = 60, baseline_db = 20 })));
        Tool.RunScript(Scorer, Tool.Executable, check, "--cases", cases).Succeeded();
    }

    [Theory]
    [InlineData("transmit")]
    [InlineData("clean")]
    [InlineData("sensitivity")]
    public void The_examples_reach_their_targets(string check) => Assert.Contains(
        "6 of 6 checks hold",
        Tool.RunScript(Scorer, Tool.Executable, check, "--cases", Paths.InRepository("waveforms/cases.json")).Succeeded().Output);

    [Fact]
    public void Other_peoples_transmitters_are_decoded_also_under_noise() => Assert.Contains(
        "6 of 6 checks hold",
        Tool.RunScript(Scorer, Tool.Executable, "real", "--cases", Paths.InTestData("waveform/real/cases.json")).Succeeded().Output);
}
