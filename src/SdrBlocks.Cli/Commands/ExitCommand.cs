using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using SdrBlocks.Cli.Options;
using SdrBlocks.Cli.Reports;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Analysis;
using SdrBlocks.Lab.Sweeps;
using static System.FormattableString;

namespace SdrBlocks.Cli.Commands;

internal sealed class ExitCommand : Command
{
    private readonly Argument<string> _experiment = new("EXPERIMENT") { Description = "A YAML file or a shipped name, as for sweep." };
    private readonly Option<string> _at = Valued.One("--at", "VALUE", "The value of the experiment's axis, such as its Eb/N0.");
    private readonly Option<string> _bits = Valued.One("--bits", "COUNT", "The coded bits for each point; by default 100k.");
    private readonly Option<string> _out = Valued.One("--out", "DIR", "Writes NAME.exit-VALUE.json there, with its CSV and its plots.");
    private readonly Option<string[]> _set = Valued.Many("--set", "NAME=VALUE", "Sets a parameter, or the list of a swept one.");
    private readonly MeasuringOptions _measuring = new();

    public ExitCommand()
        : base("exit", "Measures the EXIT chart of an experiment's soft detectors and decoders.\n\nExample:\n"
            + "  sdrblocks exit colavolpe-5 --at 3 --out results")
    {
        _at.Required = true;
        Arguments.Add(_experiment);
        this.AddAll([_at, _bits, _out, _set, .. _measuring.All]);
        SetAction(Measure);
    }

    private static void Print(Transfer transfer, bool json)
    {
        if (json)
        {
            transfer.ToJson().ToList().ForEach(Terminal.Print);
            return;
        }

        Terminal.Print(transfer.Name);
        foreach ((double input, double output) in ExitChart.Inputs.Zip(transfer.Outputs))
        {
            Terminal.Print(Invariant($"  in {input:0.00}  out {output:0.000}"));
        }
    }

    private int Measure(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(_experiment);
        ArgumentErrors.RefuseOptions(this, [name]);
        (double value, Dictionary<string, string> settings) = (parsed.Number(_at)!.Value, parsed.Settings(_set));
        long bits = SettingsReader.Read<StopRule>("exit", [("bits", "100k", ""), .. ChannelOptions.Given(parsed, _bits, "bits")]).Bits;
        settings[Experiments.Load(name, settings).Curves[0].Axis] = value.ToString(CultureInfo.InvariantCulture);
        Experiment experiment = Experiments.Load(name, settings);
        (var chart, ulong seed, int threads) =
            (new ExitChart(experiment, value), _measuring.Seed(parsed) ?? experiment.Seed, _measuring.Threads(parsed));
        string stem = $"{experiment.Name}.exit-{Numbers.Format(value)}";
        using OutputFolder? folder = parsed.GetValue(_out) is string path ? new(path, stem, Shard.Whole) : null;
        chart.Skipped.ToList().ForEach(curve => Terminal.Warn($"{curve} has no soft detector of its own, and is left out."));

        using var signals = new StopSignals();
        List<Transfer> transfers = [];
        foreach (Transfer transfer in chart.Measure(bits, seed, threads, signals.Token))
        {
            transfers.Add(transfer);
            Print(transfer, parsed.GetValue(_measuring.Json));
        }

        if (signals.Reason != ExitCode.Done)
        {
            return signals.Reason;
        }

        JsonObject[] rows = [.. transfers.SelectMany(transfer => transfer.ToJson())];
        folder?.Save("csv", Documents.Csv(rows));
        folder?.Save("json", Documents.Write("sdrblocks-exit", version: 1, new()
        {
            ["tool"] = SweepPlan.ToolVersion,
            ["seed"] = seed,
            ["bits"] = bits,
            ["setup"] = experiment.Describe(),
            ["points"] = new JsonArray(rows),
        }));
        folder?.Draw([chart.ToChart(transfers)]);
        if (Terminal.Table(chart.RestingPoints(transfers).Select(rest => (rest.Name, Invariant($"{rest.Information:0.000}")))).ToList()
            is [_, ..] lines)
        {
            Terminal.Report("Iteration comes to rest where the decoder's extrinsics hold so many bits:");
            lines.ForEach(Terminal.Report);
        }

        return ExitCode.Done;
    }
}
