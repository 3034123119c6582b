using System.Numerics;
using System.Text.Json;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Analysis;
using Genie = SdrBlocks.Tests.Core.ReducedDetectorTests.Genie;

namespace SdrBlocks.Tests.Lab;

public sealed class AnalysisTests
{
    /// <summary>The thesis's examples by their numbers, and a complex channel.</summary>
    private static readonly Dictionary<string, Complex[]> Channels = new()
    {
        ["4.1"] = [0.6335, 0.5456, 0.4479, 0.3167],
        ["4.1 mixed"] = [0.4930, 0.6745, 0.3693, 0.4070],
        ["4.1 reversed"] = [0.4070, 0.3693, 0.6745, 0.4930],
        ["5.1"] = [0.9617, -0.2005, 0.1551, -0.1040],
        ["5.2"] = [0.84, -0.30, 0.40, 0.21],
        ["5.3"] = [0.861, 0.258, -0.100, -0.274, 0.130, 0.100, -0.038, 0.112, -0.114, -0.228],
        ["complex"] = [new(0.8, 0.3), new(-0.2, 0.35), new(0.15, -0.28)],
    };

    [Theory]
    [InlineData("4.1", 1, 0.7322, 0.6470, 0.5936)]
    [InlineData("4.1 mixed", 1, 0.7323, 0.6076, 0.5936)]
    [InlineData("4.1 reversed", 1, 0.7323, 0.5101, 0.5936)]
    [InlineData("5.1", 1, 1.0000, 0.9824, 0.9815)]
    [InlineData("5.2", 1, 0.9998, 0.8920, 0.8574)]
    [InlineData("5.3", 5, 0.9994, 0.9591, 0.9327)]
    public void Half_distances_are_those_of_the_thesis_to_four_digits(string channel, int memory, double mlse, double given, double forced)
    {
        double Half(string detector) => Math.Round(Analysis(channel, detector).Nearest().HalfDistance, 4);
        Assert.Equal(
            (mlse, mlse, given, forced),
            (Half("mlse"), Half($"mf-dfse memory={memory}"),
                Half($"dfse memory={memory} front-end=white"), Half($"zf-dfse memory={memory}")));
    }

    [Fact]
    public void Analyze_prints_the_distances_of_the_thesis_and_the_channel()
    {
        JsonElement report = Assert.Single(Tool.Run(
            "analyze --taps 0.4070,0.3693,0.6745,0.4930 --set memory=1 --set target=0.7071,0.7071 --ebn0 12 --json".Split(' ')).Succeeded()
                .Json);
        Assert.All(
            new[] { ("mlse", 0.7322), ("mf-dfse", 0.7322), ("dfse", 0.6470), ("zf-dfse", 0.5936), ("truncated-mlse", 0.4816) },
            half => Assert.Equal(half.Item2, report.At("half_distances").Number(half.Item1), 1.5e-4));
        Signals.AssertClose(Setups.Severe, report.Complexes("minimum_phase"), 2e-4);
        Assert.All(report.Complexes("zeros"), zero => Assert.InRange(
            Channels["4.1 reversed"].Aggregate((sum, tap) => (sum * zero.ToComplex()) + tap).Magnitude, 0, 1e-5));
        Assert.Equal(3, report.List("zeros").Length);
        Assert.Equal(20 * Math.Log10(1.9438), report.At("spectrum").Numbers("gain_db").Max(), 0.01);
    }

    [Fact]
    public void Analyze_leaves_out_what_a_null_forbids_and_refuses_what_is_no_channel()
    {
        Outcome outcome = Tool.Run("analyze --taps 1,2,1 --set memory=1 --json".Split(' ')).Succeeded();
        Assert.Equal(Math.Sqrt(4.0 / 6), outcome.Json[0].At("half_distances").Number("mlse"), 1e-4);
        Assert.False(outcome.Json[0].At("half_distances").TryGetProperty("zf-dfse", out _));
        Assert.Contains("has a null", outcome.Errors);
        Assert.All(
            ["0,0", string.Join(',', Enumerable.Repeat(1, 33))], taps => Assert.Equal(2, Tool.Run("analyze", "--taps", taps).ExitCode));
    }

    [Theory]
    [InlineData("4.1")]
    [InlineData("complex")]
    public void On_minimum_phase_taps_every_event_is_farthest_matched_and_nearest_zero_forced(string channel)
    {
        Complex[] taps = Spectra.MinimumPhaseOf(Channels[channel]);
        DetectorAnalysis[] detectors =
            [.. new[] { "mf-dfse", "dfse", "zf-dfse" }.Select(id => Analysis(channel, $"{id} memory=1", "qpsk"))];
        var random = new RandomSource(1);
        for (int trial = 0; trial < 200; trial++)
        {
            Complex[] errors = Signals.Make(1 + random.Below(6), _ => random.Below(4) is int point
                ? (Constellation.Qpsk.Points[point] - Constellation.Qpsk.Points[(point + 1 + random.Below(3)) % 4]).ToComplex()
                : 0);
            double[] distances = [.. detectors.Select(detector => detector.Distance(errors))];
            Complex32[] echoes = Signals.Convolve([.. errors.Select(error => (Complex32)error)], [.. taps.Select(tap => (Complex32)tap)]);
            Assert.Equal(Math.Sqrt(echoes.Sum(echo => echo.MagnitudeSquared)), distances[0], 1e-4);
            Assert.Equal(distances.OrderDescending(), distances);
        }
    }

    /// <summary>The last column says how near the simulation must come.</summary>
    [Theory]
    [InlineData("4.1", "mlse", "bpsk", 6, 0.05)]
    [InlineData("4.1", "mlse", "bpsk", 9.5, 0.85)]
    [InlineData("4.1", "dfse memory=1", "bpsk", 6, 0.4)]
    [InlineData("4.1", "dfse memory=1", "bpsk", 10.5, 0.85)]
    [InlineData("4.1", "zf-dfse memory=1", "bpsk", 11, 0.85)]
    [InlineData("4.1", "truncated-mlse target=[0.7071,0.7071]", "bpsk", 13, 0.75)]
    [InlineData("5.2", "mf-dfse memory=1", "bpsk", 10, 0.85)]
    [InlineData("5.2", "mf-dfse memory=0", "bpsk", 10, 0.85)]
    [InlineData("5.2", "bc-mf-dfse memory=1 tentative=linear", "bpsk", 8.5, 0.85)]
    [InlineData("5.3", "bc-mf-dfse memory=3 tentative=linear", "bpsk", 8, 0.8)]
    [InlineData("complex", "bc-mf-dfse memory=1 tentative=linear", "bpsk", 7, 0.85)]
    [InlineData("complex", "bc-mf-dfse memory=1 tentative=linear", "qpsk", 8.5, 0.8)]
    [InlineData("complex", "mf-dfse memory=1", "qpsk", 11, 0.8)]
    [InlineData("complex", "zf-dfse memory=1", "8psk", 11, 0.8)]
    [InlineData("complex", "dfse memory=1", "16qam", 11, 0.75)]
    public void A_union_bound_lies_above_a_simulation_without_error_propagation(
        string channel, string detector, string modulation, double ebn0, double share) =>
        AssertBound(Analysis(channel, detector, modulation).UnionBound(ebn0).Value, Simulate(channel, detector, modulation, ebn0), share);

    /// <summary>Late energy misleads even the event in hand, so this takes a plain DFSE whose right state a genie keeps right.</summary>
    [Theory]
    [InlineData(8, 0.5)]
    [InlineData(12.5, 0.85)]
    public void So_does_that_of_dfse_on_a_mixed_phase(double ebn0, double share)
    {
        float[] taps = [.. Channels["4.1 reversed"].Select(tap => (float)tap.Real)];
        float[] outputs = Signals.Make(16, path => taps.Select((tap, age) => tap * (1 - (2 * ((path >> age) & 1)))).Sum());
        (var random, Tally tally, long truth) = (new RandomSource(1), default, 0);
        (double Cost, long Path)[] survivors = [(0, 0), (1e9, 1)];
        for (long errors = 0, symbol = 1; symbol <= 1_000_000; symbol++)
        {
            truth = (truth << 1) | random.Bit();
            double sample = outputs[truth & 15] + random.Noise(Math.Pow(10, -ebn0 / 10)).Real;
            (double, long) Step(int from, long bit) => ((survivors[from].Path << 1) | bit) is long path
                ? (survivors[from].Cost + ((sample - outputs[path & 15]) * (sample - outputs[path & 15])), path)
                : default;
            (double, long) Best(long bit) => Step(0, bit).Item1 < Step(1, bit).Item1 ? Step(0, bit) : Step(1, bit);
            (survivors[0], survivors[1]) = (Best(0), Best(1));
            errors += BitOperations.PopCount((ulong)(survivors[truth & 1].Path ^ truth));
            survivors[truth & 1].Path = truth;
            (tally, errors) = symbol % 10_000 == 0 ? (tally + new Tally(1, 10_000, errors, errors * errors), 0) : (tally, errors);
        }

        AssertBound(Analysis("4.1 reversed", "dfse memory=1 front-end=white").UnionBound(ebn0).Value, tally, share);
    }

    [Fact]
    public void So_do_those_of_a_genie_and_of_guesses_that_err_independently()
    {
        const string Detector = "bc-mf-dfse memory=1";
        var genie = new DetectorAnalysis(Constellation.Bpsk, Channels["5.2"], Options(Detector), hasGenie: true);
        AssertBound(genie.UnionBound(6.5).Value, Simulate("5.2", Detector, "bpsk", 6.5, wrongGuesses: 0), 0.85);

        double wrong = Simulate("5.2", "mf-slicer", "bpsk", 9).Rate;
        AssertBound(Analysis("5.2", Detector).UnionBound(9).Value, Simulate("5.2", Detector, "bpsk", 9, wrong), 0.8);
    }

    [Fact]
    public void The_estimate_for_two_stages_is_near_on_a_mild_channel()
    {
        DetectorAnalysis analysis = Analysis("5.1", "bc-mf-dfse memory=1 stages=2");
        Assert.True(analysis.IsEstimate);
        Assert.Equal(1, Simulate("5.1", "bc-mf-dfse memory=1 stages=2", "bpsk", 6.5).Rate / analysis.UnionBound(6.5).Value, 0.2);
    }

    /// <summary>The thesis prints thresholds that are 3 dB higher, since it takes N₀ for the variance of a real dimension.</summary>
    [Theory]
    [InlineData("5.1", 1, 3.58)]
    [InlineData("5.2", 1, 6.61)]
    [InlineData("5.3", 5, 8.06)]
    public void Glaves_bound_lies_above_the_averaged_one_and_is_refused_below_its_threshold(string channel, int memory, double threshold)
    {
        DetectorAnalysis linear = Analysis(channel, $"bc-mf-dfse memory={memory} tentative=linear");
        Assert.Equal(threshold, linear.GlaveThreshold().Value, 0.006);
        foreach (DetectorAnalysis analysis in new[] { linear, Analysis(channel, $"mf-dfse memory={memory}") })
        {
            double from = analysis.GlaveThreshold().Value;
            Assert.Null(analysis.GlaveBound(from - 0.5));
            Assert.All(
                [from + 0.5, from + 4], ebn0 => Assert.InRange(analysis.GlaveBound(ebn0).Value / analysis.UnionBound(ebn0).Value, 1, 100));
        }

        Assert.Throws<ArgumentException>(() => Analysis(channel, "dfse").GlaveBound(10));
    }

    /// <summary>Tables III to V of Ferrari, Colavolpe and Raheli 2005, whose rows do not depend on N.</summary>
    [Theory]
    [InlineData(2, 1, 0, 64, 18, 96, 160)]
    [InlineData(2, 2, 0, 128, 34, 320, 576)]
    [InlineData(2, 1, 1, 160, 18, 288, 544)]
    [InlineData(4, 1, 0, 384, 36, 1152, 2176)]
    [InlineData(4, 1, 1, 4224, 36, 16512, 32896)]
    public void Operations_are_those_of_ferraris_tables(
        int inputs, int memory, int completion, double coupled, double comparisons, double decoupled, double accesses)
    {
        Dictionary<string, Operations> counts = OperationCounts
            .Of(new() { Points = inputs, ChannelMemory = 0, Memory = memory, Completion = completion, EncoderStates = 4 }).ToDictionary();
        (double?, double?, double?) Row(string id) => (counts[id].Additions, counts[id].MemoryAccesses, counts[id].Comparisons);
        Assert.Equal(((coupled, coupled, comparisons), (decoupled, accesses, comparisons)), (Row("tm-fb"), Row("tm-fb-decoupled")));
    }

    /// <summary>The figures come from NumPy, with the factor made from the pulse's zeros.</summary>
    [Fact]
    public void A_cut_whitening_filter_still_rings_at_500_taps()
    {
        double[] errors = new WhiteningStudy { Rrc = 0.35 }.Errors();
        Assert.Equal(1, errors[0] / 36.4, 0.02);
        Assert.Equal(1, errors[450..500].Average() / 151, 0.05);
        Assert.InRange(errors[450..500].Max() / errors[450..500].Min(), 10, 1e4);
    }

    private static DetectorOptions Options(string text) => SettingsReader.Read<DetectorOptions>(
        "test", $"algorithm={text}".Split(' ').Select(setting => (setting.Split('=')[0], setting.Split('=')[1], setting)));

    private static DetectorAnalysis Analysis(string channel, string detector, string modulation = "bpsk") =>
        new(Constellation.Parse(modulation), Channels[channel], Options(detector));

    private static void AssertBound(double bound, Tally simulated, double share)
    {
        (double low, double high) = simulated.Interval();
        Assert.True(low <= bound && high >= share * bound, $"{simulated.Rate:g3} ({low:g3} to {high:g3}) against the bound {bound:g3}");
    }

    /// <summary>Runs the detector that runs live, and counts only the events that follow L right decisions.</summary>
    private static Tally Simulate(string channel, string detector, string modulation, double ebn0, double? wrongGuesses = null)
    {
        (var constellation, DetectorOptions options, Tally tally) = (Constellation.Parse(modulation), Options(detector), default);
        Complex32[] taps = [.. Channels[channel].Select(tap => (Complex32)tap)];
        (int bits, int memory) = (constellation.BitsPerSymbol, taps.Length - 1);
        int merged = options.Memory ?? options.Target?.Count - 1 ?? memory, clear = options.Target is null ? memory : merged;
        float noise = (float)Math.Pow(10, -ebn0 / 10) / bits;
        for (ulong seed = 1; seed <= 40; seed++)
        {
            (var sent, var random) = (new Transmission(constellation, taps, noise, 24_000 / bits, seed), new RandomSource(~seed));
            Complex32[] guesses = wrongGuesses is null ? null
                : [.. constellation.Map(sent.Bits)
                    .Select(symbol => random.Uniform() < wrongGuesses ? -symbol : symbol), .. new Complex32[memory]];
            float[] decided =
                new Detector(constellation, new(taps, noise), options, 8, guesses is null ? null : line => new Genie(line, guesses))
                .Detect(sent.Samples, FrameEdge.Silence, FrameEdge.Silence);
            (long errors, int right, bool counts) = (0, memory, true);
            for (int first = 0; first < decided.Length; first += bits)
            {
                int wrong = 0;
                for (int bit = first; bit < first + bits; bit++)
                {
                    wrong += sent.Bits[bit] == 1 != decided[bit] < 0 ? 1 : 0;
                }

                counts = wrong > 0 && right >= merged ? right >= clear : counts;
                (errors, right) = (errors + (counts ? wrong : 0), wrong > 0 ? 0 : right + 1);
            }

            tally += new Tally(1, decided.Length, errors, errors * errors);
        }

        return tally;
    }
}
