using SdrBlocks.Cli;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Tests.Lab;

/// <summary>The results under docs/papers must be what the shipped experiments give today.</summary>
public sealed class PapersTests
{
    public static TheoryData<string> Figures => [.. Experiments.Shipped.Where(name => name.Any(char.IsAsciiDigit))];

    [Theory]
    [MemberData(nameof(Figures))]
    public void A_published_result_is_of_the_shipped_file(string name)
    {
        (Experiment experiment, Results stored) = Load(name);
        Assert.Equal(SweepPlan.FingerprintOf(stored.Plan.Tool, experiment, experiment.Stop, experiment.Seed), stored.Plan.Fingerprint);
        Assert.True(stored.IsComplete);
        Assert.Contains($"(papers/{name}.svg)", File.ReadAllText(Paths.InRepository("docs/papers.md")));
    }

    [Theory]
    [InlineData("hafeez-4.8", "WF-DFSE", 11)]
    [InlineData("hafeez-4.9", "ZF-MA", 10)]
    [InlineData("hafeez-5.3", "BC-MF-DFSE", 11)]
    [InlineData("hafeez-5.6", "BC-MF-DFSE", 5)]
    [InlineData("hafeez-6.2", "MBCDFE(2, 3)", 2)]
    [InlineData("colavolpe-5", "4 states", 4.5)]
    [InlineData("colavolpe-6", "N = 2, 16 states", 3)]
    [InlineData("vithanage-5", "2B, survivors 8", 4)]
    [InlineData("ferrari-5", "coupled (2, 1)", 5)]
    [InlineData("anastasopoulos-8", "Tikhonov", 1.4)]
    public void A_published_point_comes_out_again(string name, string curve, double value)
    {
        (Experiment experiment, Results stored) = Load(name);
        (int index, Curve shipped) = experiment.Curves.Index().Single(known => known.Item.Name == curve);
        var again = new Measurement(shipped.Points.Single(point => point.Value == value).Setup, experiment.Stop, experiment.Seed);
        (double low, double high) = stored.Curve(index).Single(row => row.Value == value).Count.OfBits.Interval();
        Assert.InRange(again.Run(1, TestContext.Current.CancellationToken)[^1].OfBits.Rate, low, high);
    }

    private static (Experiment, Results) Load(string name) =>
        (ShippedExperiments.Named(name), ResultsFile.Load(Paths.InRepository($"docs/papers/{name}.json")));
}
