using System.CommandLine;
using System.Diagnostics;
using SdrBlocks.Cli.Options;
using SdrBlocks.Cli.Reports;
using SdrBlocks.Cluster;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Charts;
using SdrBlocks.Lab.Sweeps;
using static System.FormattableString;

namespace SdrBlocks.Cli.Commands;

internal sealed class SweepCommand : Command
{
    private readonly Argument<string> _experiment = new("EXPERIMENT")
    {
        Description = $"A YAML file, or one of {string.Join(", ", Experiments.Shipped)}.",
    };
    private readonly Option<bool> _quick = new("--quick") { Description = "Stops early, for a first look in seconds." };
    private readonly Option<string> _out = Valued.One("--out", "DIR", "Keeps the results and their plots there, and resumes from them.");
    private readonly Option<string[]> _set = Valued.Many("--set", "NAME=VALUE", "Sets a parameter, or the list of a swept one.");
    private readonly MeasuringOptions _measuring = new();
    private readonly SpreadOptions _spread = new();

    public SweepCommand()
        : base("sweep", "Measures the error-rate curves of an experiment.\n\nExample:\n  sdrblocks sweep hafeez-4.8 --quick --out results")
    {
        Arguments.Add(_experiment);
        this.AddAll([_quick, _out, _set, .. _measuring.All, .. _spread.All]);
        SetAction((parsed, _) => SweepAsync(parsed));
    }

    private async Task<int> SweepAsync(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(_experiment);
        ArgumentErrors.RefuseOptions(this, [name]);
        Experiment experiment = Experiments.Load(name, parsed.Settings(_set));
        StopRule stop = parsed.GetValue(_quick) ? experiment.QuickStop : experiment.Stop;
        SweepPlan plan = SweepPlan.Of(experiment, stop, _measuring.Seed(parsed) ?? experiment.Seed);
        var results = new Results(
            parsed.GetValue(_out) is null ? plan : plan with { Theory = SweepCharts.TheoryOf(experiment) }, _spread.Shard(parsed));
        (int threads, ServerAddress? address) = (_measuring.Threads(parsed), _spread.Address(parsed));
        if (address is not null)
        {
            ClusterWork.Check(experiment);
        }

        using var signals = new StopSignals();
        Server? server = address is null ? null : await SpreadOptions.ConnectAsync(address.Value, signals.Token);
        using var report = new SweepReport(results, parsed.GetValue(_measuring.Json), parsed.GetValue(_out));
        experiment.Warnings.ToList().ForEach(Terminal.Warn);
        if (results.Wanted.Any(point => results[point].Count > 0))
        {
            Terminal.Report($"{experiment.Name}: resuming, with {results.Wanted.Count(results.IsFinished)} points finished");
        }

        long start = Stopwatch.GetTimestamp();
        using (new StatusLine(() => report.Status))
        {
            try
            {
                report.Update();
                if (server is null)
                {
                    LocalSweep.Run(experiment, results, threads, report.Update, signals.Token);
                }
                else
                {
                    await new ClusterWork(server).SweepAsync(experiment, results, report.Update, signals.Token);
                }
            }
            finally
            {
                report.Flush();
            }
        }

        if (signals.Reason == ExitCode.Done)
        {
            report.Draw();
        }

        if (signals.Reason != ExitCode.OutputClosed)
        {
            Terminal.Report(Invariant($"{experiment.Name}: ran in {Stopwatch.GetElapsedTime(start).TotalSeconds:0.0} s"));
            report.Summarize(experiment.Target);
        }

        return signals.Reason;
    }
}
