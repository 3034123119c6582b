using SdrBlocks.Blocks;
using SdrBlocks.IO;

namespace SdrBlocks.Tests.Watching;

/// <summary>Each test spoils a recording in one way, and expects that cause and no other.</summary>
public sealed class DiagnosisTests
{
    private static async Task<IReadOnlyList<LikelyCause>> ExplainAsync(Scene scene)
    {
        using Graph graph = scene.Build();
        Diagnosis diagnosis = Diagnosis.Watch(graph);
        await graph.RunAsync();
        return await diagnosis.ExplainAsync();
    }

    private static async Task<Cause[]> CausesAsync(Scene scene) => [.. (await ExplainAsync(scene)).Select(found => found.Cause)];

    [Theory]
    [InlineData("gsm-bcch")]
    [InlineData("qpsk-link")]
    [InlineData("gfsk-packet")]
    [InlineData("satellite")]
    public async Task A_clean_recording_has_no_cause_and_noise_has_only_one(string name)
    {
        Assert.Empty(await CausesAsync(Scene.Of(name)));
        Assert.Equal([Cause.NoSignal], await CausesAsync(Scene.Of(name).OnlyNoise(seed: 1)));
    }

    [Theory]
    [InlineData("gsm-bcch")]
    [InlineData("qpsk-link")]
    [InlineData("gfsk-packet")]
    public async Task Clipping_is_named(string name) => Assert.Equal([Cause.Clipping], await CausesAsync(Scene.Of(name).Clipped()));

    [Theory]
    [InlineData("gsm-bcch")]
    [InlineData("qpsk-link")]
    [InlineData("gfsk-packet")]
    [InlineData("qpsk-multipath")]
    [InlineData("mimo-link")]
    public async Task A_swap_is_named(string name) => Assert.Equal([Cause.SwappedIq], await CausesAsync(Scene.Of(name).Swapped()));

    [Theory]
    [InlineData("gsm-bcch", 2e6)]
    [InlineData("gsm-bcch", 1.024e6)]
    [InlineData("qpsk-link", 192e3)]
    [InlineData("turbo-link", 125e3)]
    [InlineData("gfsk-packet", 400e3)]
    [InlineData("qpsk-multipath", 240e3)]
    [InlineData("satellite", 48e3)]
    public async Task A_wrong_sample_rate_is_named_with_the_right_one(string name, double stated)
    {
        LikelyCause found = Assert.Single(await ExplainAsync(Scene.Of(name) with { Rate = stated }));
        Assert.Equal((Cause.WrongSampleRate, Scene.Of(name).Rate), (found.Cause, found.Hertz));
    }

    [Theory]
    [InlineData("gsm-bcch", 300e3, 40e3)]
    [InlineData("qpsk-link", -60e3, 1.5e3)]
    [InlineData("qpsk-link", 6e3, 1.5e3)]
    [InlineData("gfsk-packet", 60e3, 5e3)]
    [InlineData("satellite", -32e3, 2e3)]
    public async Task An_offset_is_named_and_measured(string name, double offset, double tolerance)
    {
        LikelyCause found = Assert.Single(await ExplainAsync(Scene.Of(name).Shifted(offset)));
        Assert.Equal(Cause.OffCenter, found.Cause);
        Assert.Equal(offset, found.Hertz.Value, tolerance);
    }

    [Theory]
    [InlineData("gsm-bcch", 270_833, -7)]
    [InlineData("qpsk-link", 48e3, 0)]
    [InlineData("qpsk-link", 48e3, -5)]
    [InlineData("gfsk-packet", 38.4e3, 1)]
    [InlineData("satellite", 9600, -2)]
    public async Task A_weak_signal_is_named(string name, double baud, double snrDb) =>
        Assert.Equal([Cause.TooWeak], (await CausesAsync(Scene.Of(name).Noisy(snrDb, baud))).Except([Cause.ChecksFail]));

    [Fact]
    public async Task Checks_that_fail_on_a_strong_signal_are_named()
    {
        Assert.Equal(
            [Cause.ChecksFail], await CausesAsync(Scene.Of("qpsk-link") with { Settings = new() { ["crc-check.name"] = "CRC-16/CMS" } }));

        using var folder = new TemporaryFolder();
        Scene packets = Scene.Of("gfsk-packet");
        string otherCheck = folder.Write("other.yaml", File.ReadAllText(packets.Receiver).Replace("CRC-16/CMS", "CRC-16/IBM-3740"));
        Assert.Equal([Cause.ChecksFail], await CausesAsync(packets with { Receiver = otherCheck }));
    }

    [Fact]
    public async Task Two_faults_are_both_named() =>
        Assert.Equal([Cause.SwappedIq, Cause.OffCenter], await CausesAsync(Scene.Of("qpsk-link").Shifted(50e3).Swapped()));

    [Fact]
    public async Task A_signal_of_another_kind_is_not_blamed_on_the_radio() =>
        Assert.Equal([Cause.OtherSignal], await CausesAsync(Scene.Of("qpsk-multipath") with { Receiver = "qpsk-link" }));

    [Fact]
    public async Task A_signal_is_found_long_after_the_start()
    {
        Scene signal = Scene.Of("gsm-bcch").Swapped(), quiet = signal.OnlyNoise(seed: 2).Map((sample, _) => sample / 10);
        Complex32[] pause = [.. Enumerable.Repeat(quiet.Samples, 5).SelectMany(samples => samples)];
        Assert.Equal([Cause.SwappedIq], await CausesAsync(signal with { Samples = [.. pause, .. signal.Samples, .. pause] }));
    }

    [Fact]
    public async Task Silence_and_a_converter_that_hardly_moves_are_told_apart()
    {
        Scene noise = Scene.Of("qpsk-link").OnlyNoise(seed: 1);
        Assert.Equal([Cause.NoSignal], await CausesAsync(noise with { Samples = [] }));
        Assert.Equal([Cause.NoSignal], await CausesAsync(noise with { Samples = noise.Samples[..5] }));
        Assert.Equal([Cause.NoSignal], await CausesAsync(noise.Map((_, _) => 0)));
        Scene oneStep = noise.Map((sample, _) => new(Math.Sign(sample.Real) / 255f, Math.Sign(sample.Imaginary) / 255f));
        Assert.Equal([Cause.TooWeak], await CausesAsync(oneStep));
    }

    [Theory]
    [InlineData("irazu", "irazu.wav", 44_100)]
    [InlineData("pwsat2", "pwsat2.wav", 44_100)]
    [InlineData("gomx1", "gomx_1.wav", 96_000)]
    public async Task A_real_satellites_audio_at_a_wrong_rate_is_named(string satellite, string file, double stated)
    {
        Scene scene = Scene.Read(satellite, new InputBlock { Path = Paths.InTestData($"satellite/recordings/{file}") });
        LikelyCause found = Assert.Single(await ExplainAsync(scene with { Rate = stated }));
        Assert.Equal((Cause.WrongSampleRate, 48_000), (found.Cause, found.Hertz));
        Assert.Equal([Cause.NoSignal], await CausesAsync(scene.OnlyNoise(seed: 1)));
    }
}
