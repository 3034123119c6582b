using SdrBlocks.Blocks;
using SdrBlocks.Cli;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Blocks;

public sealed class UnknownGainBlockTests
{
    private const string Burst = "bytes: 20, training: 0x3c6da5d7_4da4f9fc";

    public static TheoryData<string> Algorithms => Core.UnknownGainTests.Algorithms;

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Every_detector_serves_the_burst_receiver(string algorithm) => Assert.True(
        Assert.Single(DetectorBlockTests.Receive("ldpc-link", ["frames=1", "snr=10", "phase-noise=2"], $"detector={algorithm}")).Ok);

    [Theory]
    [InlineData("fading-link", "snr=6", "iterations=1")]
    [InlineData("serial-link", "snr=4", "iterations=1")]
    [InlineData("ldpc-link", "snr=-1.2", "detector={algorithm: costas, rate: 0.14}", "iterations=1", "decoder={iterations: 120}")]
    public void The_examples_decode_what_a_plain_receiver_loses(string name, string snr, params string[] plain)
    {
        int Passed(params string[] settings) =>
            DetectorBlockTests.Receive(name, ["frames=6", "seed=3", "offset=-800", "ppm=-100", snr], settings).Count(frame => frame.Ok);
        Assert.InRange(Passed(), 5, 6);
        Assert.InRange(Passed(plain), 0, 2);
    }

    /// <summary>The stream has 60 dB less for a while, later a gap, and after that another level and Doppler spread.</summary>
    [Fact]
    public void A_stream_with_estimated_statistics_recovers_from_a_deep_fade_and_a_gap()
    {
        var random = new RandomSource(1);
        (byte[] bits, var symbols, var gains) = (random.Bits(60_000), new Complex32[30_000], new Complex32[30_000]);
        InnerCode.Differential(Constellation.Qpsk).Map(bits, symbols);
        new RayleighFading(0.005, random).Fill(gains.AsSpan(..20_000));
        new RayleighFading(0.04, random).Fill(gains.AsSpan(20_000..));
        Complex32[] samples = [.. symbols.Select((symbol, n) =>
            ((symbol * gains[n] * (n is >= 6000 and < 11_000 ? 1e-3f : 1)) + random.Noise(0.003)) * (n < 20_000 ? 1 : 50))];
        float[] llrs = Detect(samples, [(20_000, new Gap())], "tm-fb", new() { Constellation = Constellation.Qpsk, Differential = true });

        Assert.Equal(bits.Length, llrs.Length);
        foreach ((Range symbolRange, double doppler) in (ReadOnlySpan<(Range, double)>)[(12_300..20_000, 0.005), (20_001..30_000, 0.04)])
        {
            Range range = (2 * symbolRange.Start.Value)..(2 * symbolRange.End.Value);
            var shape = new ChannelShape { Gain = GainStatistics.Fading(doppler), Code = InnerCode.Differential(Constellation.Qpsk) };
            float level = doppler < 0.01 ? 1 : 50;
            var channel = new ChannelEstimate([level], 0.003f * level * level) { Shape = shape };
            float[] told = new Detector(Constellation.Qpsk, channel, DetectorOptions.Parse("tm-fb")).Detect(samples);
            Assert.InRange(Setups.Errors(bits[range], llrs[range]), 1, 1.15 * Setups.Errors(bits[range], told[range]));
        }
    }

    [Fact]
    public void The_estimator_finds_the_pilots_and_finds_them_again_after_a_slip()
    {
        var random = new RandomSource(2);
        byte[] data = random.Bits(20_000);
        Complex32[] symbols = Constellation.Bpsk.Map([.. data.Chunk(10).SelectMany(run => run.Prepend((byte)0))]);
        var gains = new Complex32[symbols.Length];
        new WanderingPhase(3, random).Fill(gains);
        Complex32[] samples = symbols.Zip(gains, Complex32.Multiply).ToArray().Plus(random.Samples(gains.Length, 0.08));
        float[] llrs = Detect(
            [.. samples[4..9000], .. samples[9003..]],
            [],
            "tikhonov",
            new() { Constellation = Constellation.Bpsk, Pilots = 10, Gain = new() { Fades = false }, Window = 1024 });
        Assert.Equal(0, Setups.Errors(data[10..7000], llrs[..6990]));
        Assert.Equal(0, Setups.Errors(data[^9000..], llrs[^9000..]));
    }

    [Theory]
    [InlineData("gain-estimator: { constellation: bpsk, pilots: 9 }, detector: { algorithm: tikhonov }", "fades: false")]
    [InlineData("gain-estimator: { constellation: bpsk, gain: { doppler: 600 } }", "half the symbol rate")]
    [InlineData("gain-estimator: { constellation: bpsk, gain: { doppler: 6, fades: false } }", "Give 'doppler'")]
    [InlineData("gain-estimator: { constellation: bpsk }, detector: { algorithm: tm-fb }", "It needs 'pilots'")]
    [InlineData(
        $"burst-finder: {{ burst: {{ {Burst}, pilots: 8 }} }}, burst-receiver: {{ detector: {{ algorithm: polynomial, window: 8 }} }}",
        "at least 9")]
    [InlineData("gain-estimator: { constellation: bpsk }, detector: { constellation: bpsk }", "Take tm-fb")]
    [InlineData("gain-estimator: { constellation: bpsk }, detector: { algorithm: tm-fb-decoupled, memory: 12 }", "the limit is 2^20")]
    [InlineData($"burst-finder: {{ burst: {{ {Burst}, pilots: 8 }}, taps: 2 }}", "one tap")]
    [InlineData($"burst-finder: {{ burst: {{ {Burst}, pilots: 8 }} }}, burst-receiver", "Take tm-fb")]
    [InlineData($"burst-finder: {{ burst: {{ {Burst}, inner: {{ octal: [7, 5, 3] }} }} }}", "whole symbols of qpsk")]
    public void Settings_that_do_not_go_together_are_refused_before_the_first_sample(string receiver, string cause)
    {
        const string Shaped = "pulse-shaper: { pulse: { rrc: 0.5 }, sample-rate: 4k }, matched-filter: { pulse: { rrc: 0.5 }, baud: 1k }, "
            + "fractional-sampler: { samples-per-symbol: 2 }, ";
        string text = "chain: [random-payloads: { bytes: 8, count: 1 }, crc-append: { name: CRC-16/ARC }, "
            + $"symbol-mapper: {{ constellation: bpsk, baud: 1k }}, {(receiver.Contains("burst") ? Shaped : "")}\n  {receiver}, output]";
        using var graph = new Graph();
        string message = Assert.ThrowsAny<BadInputException>(() => Flowgraph.Parse(text, "x.yaml", Library.Catalog).Build(graph)).Message;
        Assert.StartsWith("x.yaml:2:", message);
        Assert.Contains(cause, message);
    }

    private static float[] Detect(Complex32[] samples, (int, Mark)[] marks, string algorithm, GainEstimatorBlock estimator) =>
    [
        .. Scripts.Chain<float>([
            new Play<Complex32>(samples, new(1e3), 3, [.. marks]),
            estimator,
            new DetectorBlock { Algorithm = DetectorAlgorithm.Parse(algorithm), Constellation = estimator.Constellation },
        ]).Items,
    ];
}
