using System.Text.Json;
using SdrBlocks.Lab.Analysis;

namespace SdrBlocks.Tests.Lab;

public sealed class ExitChartTests
{
    private const string Example = """
        sweep: { ebn0: [0, 10] }
        parameters: { taps: [0.407, 0.815, 0.407] }
        transmitter: { bits: 2000, code: { octal: [7, 5] }, interleaver: {} }
        channel: { taps: $taps, ebn0: $ebn0 }
        receivers:
          - { name: bcjr, detector: { semiring: log-sum } }
          - { name: mmse, detector: { algorithm: mmse, semiring: log-sum } }
          - { name: no echo, set: { taps: 1 }, detector: { semiring: log-sum } }
          - { name: hard, detector: mlse }
        """;

    [Fact]
    public void Transfers_meet_the_capacity_the_matched_filter_bound_and_the_codes_rate()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome =
            Tool.Run("exit", folder.Write("mine.yaml", Example), "--at", "0.187", "--json", "--bits", "80k", "--out", folder["out"]);
        ILookup<string, double> outputs = outcome.Succeeded().Json.ToLookup(row => row.Text("curve"), row => row.Number("output"));
        Assert.Equal(["bcjr", "decoder", "mmse", "no echo"], outputs.Select(curve => curve.Key));
        Assert.Contains("hard has no soft detector", outcome.Errors);

        // BPSK carries half a bit at this Eb/N₀, and perfect priors remove all interference.
        Assert.All(
            outputs["no echo"].Append(outputs["bcjr"].Last()).Append(outputs["mmse"].Last()), value => Assert.Equal(0.5, value, 0.012));
        Assert.InRange(outputs["bcjr"].First(), outputs["mmse"].First(), 0.4);

        // The area under an outer decoder's line is one less its rate (Ashikhmin, Kramer and ten Brink 2004).
        Assert.Equal(0.5, (outputs["decoder"].Sum() - 0.5) / 20, 0.015);
        Assert.Equal(84, JsonElement.Parse(File.ReadAllText(folder["out/mine.exit-0.187.json"])).List("points").Length);
        Assert.Contains(">decoder<", File.ReadAllText(folder["out/mine.exit-0.187.svg"]));
    }

    [Theory]
    [InlineData(0.3, 1f)]
    [InlineData(0.9, 1f)]
    [InlineData(0.6, 5f)]
    public void Gaussian_priors_tell_what_they_should_at_any_scale(double information, float scale)
    {
        var random = new SdrBlocks.Core.Simulation.RandomSource(1);
        (byte[] bits, float[] llrs, var told) = (random.Bits(200_000), new float[200_000], new MutualInformation());
        MutualInformation.Draw(bits, MutualInformation.DeviationFor(information), random, llrs);
        told.Add(bits, [.. llrs.Select(llr => llr * scale)]);
        Assert.Equal(information, told.Value, 0.006);
    }
}
