using System.Text.Json;

namespace SdrBlocks.Tests.Cli;

public sealed class LabCommandTests
{
    private const string Example = """
        sweep:
          memory: [0, 2]
          ebn0: [4, 6, 30, 31]
        stop: { errors: 200, frame-errors: 5, bits: 40k, ber: 1e-6 }
        transmitter: { bits: 200, code: { octal: [7, 5] }, interleaver: {} }
        channel: { taps: [0.5, 0.7, 0.5], ebn0: $ebn0 }
        receivers:
          - { name: '=1+1, "x"', detector: { algorithm: rs-bcjr, memory: $memory }, iterations: 2 }
        """;

    public static TheoryData<string> Points => [.. AllPoints.Select(point => point.Text("name"))];

    private static JsonElement[] AllPoints =>
        [.. Vectors.File("points").List("points"), .. Vectors.File("unknown-channel-points").List("points")];

    [Theory]
    [MemberData(nameof(Points))]
    public void Ber_meets_the_reference_points(string name)
    {
        JsonElement point = AllPoints.Single(entry => entry.Text("name") == name);
        JsonElement result = Assert.Single(Tool.Run([
            "ber", "--json", "--taps", point.Text("taps"), "--modulation", point.Text("modulation"), "--detector", point.Text("detector"),
            "--ebn0", point.At("ebn0_db").GetRawText(), "--bits", point.At("bits").GetRawText(),
            .. point.TryGetProperty("options", out _) ? point.List("options").Select(option => option.GetString()) : [],
            .. point.At("settings").EnumerateObject().SelectMany(setting => new[] { "--set", $"{setting.Name}={setting.Value}" }),
        ]).Succeeded().Json);
        Assert.Equal(1, result.Number("ber") / point.Number("ber"), point.Number("tolerance"));
        Assert.Equal((point.Number("bits"), point.Number("ebn0_db")), (result.Number("bits"), result.Number("ebn0_db")));
        Assert.InRange(result.Number("errors") / result.Number("bits"), result.Number("ber_low"), result.Number("ber_high"));
    }

    [Fact]
    public void With_pilots_and_a_steady_phase_ber_is_that_of_theory_less_their_energy()
    {
        JsonElement result = Tool.Run("ber --phase-noise 0 --pilots 4 --detector tikhonov --ebn0 5 --json".Split(' ')).Succeeded().Json[0];
        double theory = MathNet.Numerics.SpecialFunctions.Erfc(Math.Sqrt(Math.Pow(10, 0.5) * 4 / 5)) / 2;
        Assert.Equal(theory, result.Number("errors") / result.Number("bits"), 0.04 * theory);
    }

    [Theory]
    [InlineData("--detector osa --set lag=-1", "Lag is -1")]
    [InlineData("--taps 0,0", "not all zero")]
    [InlineData("--taps 1,1 --detector zf-dfse", "has a null")]
    [InlineData("--taps 1,x", "--taps")]
    [InlineData("--detector viterbi", "There are: mlse")]
    [InlineData("--detector m-bcjr --set survivers=4", "Did you mean 'survivors'?")]
    [InlineData("--detector mlse --set memory=1", "mlse has no setting 'memory'")]
    [InlineData("--modulation 64qam --taps 1,1,1,1,1,1", "2^36 branches")]
    [InlineData("--fading 0.01 --detector mlse", "has to know the gain")]
    [InlineData("--detector tm-fb", "needs its statistics")]
    [InlineData("--modulation 16qam --differential --phase-noise 1 --detector tm-fb", "needs PSK")]
    [InlineData("--phase-noise 1 --detector tikhonov", "needs 'pilots'")]
    [InlineData("--bits 0", "--bits")]
    public void Ber_refuses_what_cannot_be_done(string arguments, string cause)
    {
        Outcome outcome = Tool.Run(["ber", "--ebn0", "5", .. arguments.Split(' ')]);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(cause, outcome.Errors);
    }

    [Fact]
    public void A_sweep_prints_and_saves_each_iteration_and_ends_a_curve_below_its_floor()
    {
        using var folder = new TemporaryFolder();
        JsonElement[] rows = Tool.Run("sweep", folder.Write("mine.yaml", Example), "--json", "--out", folder["out"]).Succeeded().Json;
        Assert.Equal(
            from memory in new[] { 0, 2 }
            from ebn0 in new[] { 4.0, 6, 30 }
            from iteration in new[] { 1.0, 2 }
            select ($"=1+1, \"x\", memory {memory}", ebn0, iteration),
            rows.Select(row => (row.Text("curve"), row.Number("ebn0_db"), row.Number("iteration"))));
        Assert.True(rows[9].Number("fer_high") < rows[8].Number("fer_low"));

        string[] csv = File.ReadAllLines(folder["out/mine.csv"]);
        Assert.Equal(string.Join(',', rows[0].EnumerateObject().Select(field => field.Name)), csv[0]);
        Assert.StartsWith("\"'=1+1, \"\"x\"\", memory 0\",\"ebn0\",4,1,4,", csv[1]);
        Assert.Equal(
            rows.Select(row => row.Number("errors")),
            JsonElement.Parse(File.ReadAllText(folder["out/mine.json"])).List("points").Select(row => row.Number("errors")));
    }

    [Theory]
    [InlineData("rs-bcjr", "rs-bjcr", "mine.yaml:8:", "Did you mean 'rs-bcjr'?")]
    [InlineData("[0, 2]", "[0, -1]", "mine.yaml:8:", "Memory is -1")]
    [InlineData("0.5, 0.7, 0.5", "0, 0", "mine.yaml:6:", "not all zero")]
    [InlineData("$ebn0 }", "$snr }", "mine.yaml:6:", "no parameter 'snr'")]
    [InlineData("[7, 5]", "[7, 9]", "mine.yaml:5:", "octal")]
    [InlineData("iterations: 2", "bounds: [union]", "mine.yaml:8:", "Bounds are for uncoded symbols")]
    [InlineData("stop:", "stops:", "mine.yaml:4:", "Did you mean 'stop'?")]
    [InlineData("[4, 6, 30, 31]", "[]", "mine.yaml:3:", "list of values")]
    public void A_wrong_experiment_is_refused_with_its_line_before_anything_runs(string right, string wrong, string place, string cause)
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Tool.Run("sweep", folder.Write("mine.yaml", Example.Replace(right, wrong)), "--out", folder["out"]);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(place, outcome.Errors);
        Assert.Contains(cause, outcome.Errors);
        Assert.False(Directory.Exists(folder["out"]));
    }
}
