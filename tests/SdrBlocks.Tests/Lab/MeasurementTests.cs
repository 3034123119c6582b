using SdrBlocks.Cli;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Lab;

namespace SdrBlocks.Tests.Lab;

public sealed class MeasurementTests
{
    public static TheoryData<string> Shipped => [.. Experiments.Shipped];

    [Theory]
    [InlineData("bpsk")]
    [InlineData("qpsk")]
    [InlineData("8psk")]
    [InlineData("16qam")]
    [InlineData("natural 4pam")]
    public void White_noise_gives_the_error_rates_of_theory(string name)
    {
        double ebn0 = name is "bpsk" or "qpsk" ? 3 : 6;
        static double Q(double x) => MathNet.Numerics.SpecialFunctions.Erfc(x / Math.Sqrt(2)) / 2;
        double expected = name switch
        {
            "8psk" => 2.0 / 3 * Q(Math.Sqrt(6 * ebn0) * Math.Sin(Math.PI / 8)),
            "16qam" => 0.75 * Q(Math.Sqrt(0.8 * ebn0)),
            "natural 4pam" => Q(Math.Sqrt(0.8 * ebn0)),
            _ => Q(Math.Sqrt(2 * ebn0)),
        };
        Constellation constellation = name == "natural 4pam" ? new([3, 1, -1, -3]) : Constellation.Parse(name);
        Setup setup = new(new() { Constellation = constellation }, new() { Ebn0 = 10 * Math.Log10(ebn0) }, new());
        Assert.Equal(1, Measure(setup, 1_000_000).OfBits.Rate / expected, 0.05);
    }

    [Fact]
    public void The_counts_do_not_depend_on_the_threads()
    {
        Setup setup = new(
            new() { Bits = 100, Code = new() { Octal = [[7, 5]] }, Interleaver = new() },
            new() { Rayleigh = [1, 1], Senders = 2, Receivers = 2, Ebn0 = 0 },
            new() { Detector = DetectorOptions.Parse("fl-m-bcjr-2b"), Iterations = 2 });
        IReadOnlyList<ErrorCount> Run(int threads, ulong seed = 1) => new Measurement(setup, new() { Errors = 500 }, seed).Run(threads);
        Assert.Equal(Run(1), Run(5));
        Assert.NotEqual(Run(1), Run(1, seed: 2));
        Assert.InRange(Run(2)[1].Errors, 500, 1500);
    }

    [Theory]
    [InlineData(1, 0.03)]
    [InlineData(12, 0.03)]
    [InlineData(12, 0.3)]
    public void An_interval_holds_the_true_rate_nineteen_times_in_twenty_also_with_bursts(int meanBurst, double burstsInTrial)
    {
        var random = new RandomSource(1);
        int held = Enumerable.Range(0, 400).Count(_ =>
        {
            Tally tally = default;
            for (int trial = 0; trial < 1000; trial++)
            {
                long errors = random.Uniform() < burstsInTrial ? 1 + random.Below((2 * meanBurst) - 1) : 0;
                tally += new Tally(1, 1000, errors, errors * errors);
            }

            (double low, double high) = tally.Interval();
            return low <= meanBurst * burstsInTrial / 1000 && meanBurst * burstsInTrial / 1000 <= high;
        });
        Assert.InRange(held, 368, 397);
    }

    [Fact]
    public void Turbo_equalisation_on_colavolpes_channel_passes_1e_4_by_4_5_db_and_nears_the_code_without_interference()
    {
        Experiment experiment = Experiments.Load("colavolpe-5", new Dictionary<string, string> { ["ebn0"] = "4.5" });
        IReadOnlyList<ErrorCount> Run(string curve) => new Measurement(
            experiment.Curves.Single(known => known.Name == curve).Points[0].Setup, new() { Bits = 3_000_000 }, experiment.Seed).Run(2);
        IReadOnlyList<ErrorCount> turbo = Run("16 states, weights 1");
        Assert.InRange(turbo[0].OfBits.Rate, 1e-2, 1e-1);
        Assert.InRange(turbo[^1].OfBits.Rate, 1e-5, 1e-4);
        Assert.InRange(turbo[^1].OfBits.Rate / Run("no interference")[0].OfBits.Rate, 0.7, 1.6);
    }

    [Theory]
    [InlineData(31)]
    [InlineData(1023)]
    public void Spread_users_with_short_or_long_codes_come_near_one_user_alone(int length)
    {
        var channel = new ChannelSettings { Spreading = new() { Gold = length, Chips = 31, Delays = [0, 5, 20] }, Ebn0 = 4, Others = 14 };
        double Rate(string id) =>
            Measure(new Setup(new(), channel, new() { Detector = DetectorOptions.Parse(id), User = 1 }), 40_000).OfBits.Rate;
        Assert.Equal(1.25e-2, Rate("mlse-ungerboeck"), 0.25e-2);
        Assert.InRange(Rate("mf-slicer"), 1.8e-2, 0.5);
    }

    /// <summary>A few points of the papers' curves, against the figures of independent simulations.</summary>
    [Theory]
    [InlineData("hafeez-4.8", "ZF-DFSE", "ebn0", "13", 4_000_000, 1e-4, 0.4)]
    [InlineData("hafeez-4.8", "truncated MLSE", "ebn0", "14.7", 4_000_000, 1e-4, 0.4)]
    [InlineData("hafeez-5.3", "SBC-MF-DFSE", "ebn0", "11.2", 3_000_000, 1e-4, 0.4)]
    [InlineData("hafeez-5.4", "two stages", "ebn0", "8.6", 2_000_000, 1e-4, 0.4)]
    [InlineData("vithanage-2", "1A, powers [0.0515, 0.2116, 0.4738, 0.2116, 0.0515]", "snr", "3", 300_000, 9.9e-3, 0.2)]
    [InlineData("vithanage-2", "M-BCJR, powers [0.0515, 0.2116, 0.4738, 0.2116, 0.0515]", "snr", "3", 300_000, 0.14, 0.15)]
    public void The_shipped_experiments_meet_known_points(
        string name, string curve, string axis, string value, int bits, double ber, double tolerance)
    {
        Experiment experiment = Experiments.Load(name, new Dictionary<string, string> { [axis] = value });
        Assert.Equal(1, Measure(experiment.Curves.Single(known => known.Name == curve).Points[0].Setup, bits).OfBits.Rate / ber, tolerance);
    }

    [Theory]
    [MemberData(nameof(Shipped))]
    public void Every_curve_of_a_shipped_experiment_runs(string name) => Assert.All(
        ShippedExperiments.Named(name).Curves, curve => Assert.InRange(Measure(curve.Points[^1].Setup, 1, threads: 1).OfBits.Rate, 0, 0.6));

    private static ErrorCount Measure(ISetup setup, long bits, int threads = 2) =>
        new Measurement(setup, new() { Bits = bits, Errors = long.MaxValue }, 1).Run(threads)[^1];
}
