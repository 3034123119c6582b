using System.Text.Json;
using System.Xml.Linq;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Tests.Lab;

public sealed class SweepTests : IDisposable
{
    private const string Example = """
        target: 1e-2
        stop: { errors: 300, frame-errors: 5, bits: 40k, ber: 1e-3 }
        sweep: { ebn0: [2, 4, 6, 8, 10] }
        channel: { taps: [0.9, 0.4], ebn0: $ebn0 }
        receivers:
          - { name: "<script>a & \"b\"</script>\e", detector: mlse, bounds: [union] }
          - { name: "@sum", detector: { algorithm: dfse, memory: 0 } }
        """;

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_huge_file_is_refused_as_results_with_its_limit()
    {
        using (FileStream file = File.Create(_folder["huge.json"]))
        {
            file.SetLength(600 << 20);
        }

        Assert.Contains("larger than 512 MiB", Assert.Throws<BadInputException>(() => ResultsFile.Load(_folder["huge.json"])).Message);
    }

    [Fact]
    public void Results_carry_their_set_up_and_plots_keep_names_as_text_without_a_font_of_the_system()
    {
        using var tool = new Running(
            Tool.Executable, Sweep(Example, "--seed", "7"), ("FONTCONFIG_FILE", _folder.Write("fonts.conf", "<fontconfig/>")));
        Assert.Matches(@"@sum +5\.\d\d \([45]\.\d\d to 5\.\d\d\)", tool.Wait().Succeeded().Errors);
        Assert.Equal(
            ["mine.csv", "mine.json", "mine.png", "mine.svg"], Directory.GetFiles(_folder["out"]).Select(Path.GetFileName).Order());

        JsonElement file = JsonElement.Parse(File.ReadAllText(_folder["out/mine.json"]));
        Assert.Equal((1, 7, 300), (file.Number("version"), file.Number("seed"), file.At("stop").Number("errors")));
        Assert.Equal([0.9, 0.4], file.At("setup").At("channel").Numbers("taps"));

        XElement[] shapes = [.. XDocument.Load(_folder["out/mine.svg"]).Descendants()];
        Assert.DoesNotContain(shapes, shape => shape.Name.LocalName == "script");
        Assert.Superset(
            new HashSet<string> { "<script>a & \"b\"</script>", "<script>a & \"b\"</script> , union bound", "@sum", "10⁻²", "Eb/N₀, dB" },
            shapes.Where(shape => shape.Name.LocalName == "text").Select(text => text.Value).ToHashSet());
        Assert.Equal("PNG"u8, File.ReadAllBytes(_folder["out/mine.png"]).AsSpan(1, 3));
    }

    [Fact]
    public void A_sweep_that_is_killed_inside_a_point_resumes_there_with_the_same_counts()
    {
        string[] endless = Sweep(Example.Replace("errors: 300,", "errors: 1G,").Replace("40k", "100G"), "--threads", "1");
        Results Stored() => ResultsFile.Load(_folder["out/mine.json"]);
        long Trials() => File.Exists(_folder["out/mine.json"]) && Stored()[new(0, 0)] is [ErrorCount count] ? count.Trials : 0;
        using (var killed = new Running(Tool.Executable, endless))
        {
            killed.Until(() => Trials() > 0);
            Assert.Contains("Another run is writing", Tool.Run(endless).Errors);
        }

        long before = Trials();
        using var resumed = new Running(Tool.Executable, endless);
        resumed.Until(() => resumed.Errors.Contains("resuming"));
        resumed.Until(() => Trials() > before);
        Assert.Equal(130, resumed.Stop().ExitCode);

        ErrorCount[] counts = [.. Stored()[new(0, 0)]];
        ISetup setup = Experiment.Load(_folder["mine.yaml"]).Curves[0].Points[0].Setup;
        var unbroken = new Measurement(setup, new() { Errors = long.MaxValue, Bits = counts[0].Bits }, 1);
        Assert.Equal(unbroken.Run(2, TestContext.Current.CancellationToken), counts);
    }

    [Theory]
    [InlineData("0.4]", "0.41]", "", "other curves, points or settings")]
    [InlineData("", "", "--seed=2", "another seed (1, not 2)")]
    [InlineData("", "", "--quick", "--quick")]
    [InlineData("", "", "--set=ebn0=[2, 4]", "other curves, points or settings")]
    public void Resuming_with_a_changed_experiment_is_refused_and_the_old_results_stay(string old, string now, string option, string cause)
    {
        Directory.CreateDirectory(_folder["out"]);
        _folder.Write("out/mine.json", ResultsFile.ToJson(Measure(Shard.Whole)));
        byte[][] Files() => [.. Directory.GetFiles(_folder["out"]).Order().Select(File.ReadAllBytes)];
        byte[][] before = Files();
        Outcome outcome = Tool.Run(Sweep(old == "" ? Example : Example.Replace(old, now), option == "" ? [] : [option]));
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(cause, outcome.Errors);
        Assert.Equal(before, Files());
    }

    [Fact]
    public void What_no_count_depends_on_is_no_change()
    {
        string Fingerprint(string text) =>
            Experiment.Parse(text, "x.yaml") is var experiment ? SweepPlan.Of(experiment, experiment.Stop, 1).Fingerprint : null;
        string edited = "# A comment\r\nsummary: new\r\n" + Example.Replace("1e-2", "1e-3").Replace(", bounds: [union]", "")
            .Replace("taps: [0.9, 0.4], ebn0: $ebn0", "ebn0: $ebn0, taps: [0.9, 0.4]").ReplaceLineEndings("\r\n");
        Assert.Equal(Fingerprint(Example), Fingerprint(edited));
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 2", "has version 2")]
    [InlineData("\"points\": [", "\"points\": [}", "damaged")]
    [InlineData("\"point\":0", "\"point\":99", "damaged")]
    [InlineData("\"trials\":", "\"trials\":-", "damaged")]
    [InlineData("\"curves\"", "\"curbs\"", "damaged")]
    public void A_damaged_results_file_is_refused_by_name(string right, string wrong, string cause)
    {
        string path = _folder.Write("mine.json", ResultsFile.ToJson(Measure(Shard.Whole)).Replace(right, wrong));
        string message = Assert.Throws<BadInputException>(() => ResultsFile.Load(path)).Message;
        Assert.StartsWith(path, message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(13)]
    public void Any_number_of_shards_gives_the_whole(int count)
    {
        var joined = new Results(Measure(Shard.Whole).Plan, Shard.Whole);
        foreach (int number in Enumerable.Range(1, count))
        {
            Assert.Null(joined.Merge(ResultsFile.Load(_folder.Write("shard.json", ResultsFile.ToJson(Measure(new(number, count)))))));
        }

        Assert.True(joined.IsComplete);
        Assert.Equal(ResultsFile.ToJson(Measure(Shard.Whole)), ResultsFile.ToJson(joined));
    }

    [Fact]
    public void Combine_counts_a_shard_once_and_refuses_a_gap_or_a_stranger()
    {
        string[] shards =
            [.. new[] { 1, 2 }.Select(number => _folder.Write($"{number}.json", ResultsFile.ToJson(Measure(new(number, 2)))))];
        Outcome twice = Tool.Run("combine", "--json", _folder.Root, shards[0]).Succeeded();
        Assert.Equal(Tool.Run("sweep", _folder.Write("mine.yaml", Example), "--json").Output, twice.Output);
        Assert.Contains("shard 2/2 is missing", Tool.Run("combine", shards[0]).Errors);
        Assert.Contains("warning", Tool.Run("combine", shards[0], "--partial").Succeeded().Errors);
        Outcome mixed = Tool.Run("combine", shards[0], _folder.Write("other", ResultsFile.ToJson(Measure(new(2, 2), seed: 5))));
        Assert.Equal((2, ""), (mixed.ExitCode, mixed.Output));
        Assert.Contains("another seed", mixed.Errors);
    }

    [Fact]
    public void The_interval_of_a_crossing_holds_the_true_value()
    {
        // Without echoes, Q(√(2 Eb/N₀)) is 10⁻² at 4.323 dB.
        var experiment = Experiment.Parse("{ sweep: { x: [5, 4.5, 4, 3.5] }, channel: { ebn0: $x }, receivers: [{}] }", "x.yaml");
        Crossing[] crossings = [.. Enumerable.Range(1, 60).Select(seed =>
        {
            var results = new Results(SweepPlan.Of(experiment, new() { Errors = 1000, FrameErrors = 20 }, (ulong)seed), Shard.Whole);
            LocalSweep.Run(experiment, results, 1, () => { });
            return Crossing.Of(results.Curve(0), 1e-2);
        })];
        Assert.InRange(crossings.Count(crossing => crossing.Low <= 4.323 && 4.323 <= crossing.High), 54, 60);
        Assert.InRange(crossings.Average(crossing => crossing.High - crossing.Low).Value, 0.1, 0.25);
    }

    [Fact]
    public void A_crossing_next_to_a_point_without_errors_is_only_bracketed()
    {
        var curve = new CurvePlan("", "", [1, 2], [1, 2]);
        Result Row(int point, long errors) => new(curve, point, 1, new(new(1000, 1_000_000, errors, 2 * errors), default));
        Assert.Equal(new(null, 1, 2), Crossing.Of([Row(0, 1000), Row(1, 0)], 1e-4));
        Assert.Equal(new(null, 1, null), Crossing.Of([Row(0, 1000), Row(1, 0)], 1e-6));
    }

    private static Results Measure(Shard shard, ulong seed = 1)
    {
        var experiment = Experiment.Parse(Example, "mine.yaml");
        var results = new Results(SweepPlan.Of(experiment, experiment.Stop, seed), shard);
        LocalSweep.Run(experiment, results, 1, () => { });
        return results;
    }

    private string[] Sweep(string text, params string[] options) =>
        ["sweep", _folder.Write("mine.yaml", text), "--out", _folder["out"], .. options];
}
