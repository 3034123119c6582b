using System.CommandLine;
using System.Numerics;
using SdrBlocks.Cli.Options;
using SdrBlocks.Cli.Reports;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Analysis;
using SdrBlocks.Lab.Sweeps;
using static System.FormattableString;

namespace SdrBlocks.Cli.Commands;

internal sealed class AnalyzeCommand : Command
{
    private readonly ChannelOptions _channel = new();
    private readonly Option<string[]> _set = Valued.Many(
        "--set", "NAME=VALUE", "memory or target; for the costs also lag, survivors, transitions, antennas, encoder-states, completion.");
    private readonly Option<string> _ebn0 = Valued.One("--ebn0", "DB,...", "Where to take the bounds; by default 6, 8, ..., 16.");
    private readonly Option<string> _out = Valued.One("--out", "DIR", "Writes analysis.json there, and plots of spectrum and bounds.");
    private readonly Option<bool> _json = Valued.Json();

    public AnalyzeCommand()
        : base("analyze", "Gives a channel's spectrum and zeros, and each detector's distance, bounds and cost on it.\n\nExample:\n"
            + "  sdrblocks analyze --taps 0.6335,0.5456,0.4479,0.3167 --set memory=1")
    {
        _channel.Taps.Required = true;
        this.AddAll(_channel.Taps, _channel.Modulation, _set, _ebn0, _out, _json);
        SetAction(Analyze);
    }

    private static string List(IEnumerable<Complex> values) => string.Join(", ", values.Select(value => Math.Abs(value.Imaginary) < 5e-5
        ? Invariant($"{Math.Round(value.Real, 4) + 0:0.####}")
        : Invariant($"{Math.Round(value.Real, 4) + 0:0.####}{value.Imaginary:+0.####;-0.####}j")));

    private static string Columns(IEnumerable<string> cells, int width) => string.Concat(cells.Select(cell => cell.PadRight(width)));

    private static void Print(ChannelReport report)
    {
        (Lab.Charts.ChartPoint peak, Lab.Charts.ChartPoint dip) = (report.Spectrum.MaxBy(at => at.Y)!, report.Spectrum.MinBy(at => at.Y)!);
        Terminal.PrintTable("Channel", [
            ("taps", List(report.Taps)),
            ("minimum phase", List(Spectra.MinimumPhaseOf(report.Taps))),
            ("correlation", List(Spectra.Correlation(report.Taps))),
            ("zeros", List(Spectra.Zeros(report.Taps))),
            ("spectrum", Invariant($"from {dip.Y:0.0} dB at {dip.X:0.###} cycles a symbol to {peak.Y:0.0} dB at {peak.X:0.###}")),
        ]);
        double? best = report.Nearest.GetValueOrDefault("mlse")?.HalfDistance;
        Terminal.PrintTable(
            $"Half the minimum distance with a memory of {report.Memory}, its loss against mlse, and its errors",
            report.Nearest.Select(found => (found.Key, Columns(
                [
                    Invariant($"{found.Value.HalfDistance:0.0000}"),
                    best is null ? "" : Invariant($"{Math.Round(20 * Math.Log10(best.Value / found.Value.HalfDistance), 2) + 0:0.00} dB"),
                    List(found.Value.Errors),
                ],
                width: 10))));
        Terminal.PrintTable("Bounds on the bit error rate without error propagation; - where one does not hold", report.Bounds
            .Select(row =>
                (row.Detector, Columns(row.Ber.Select(ber => ber is null ? "-" : Invariant($"{ber:0.00e-0}")).Prepend(row.Kind), 10)))
            .Prepend(("Eb/N0, dB", Columns(report.Settings.Ebn0.Select(Numbers.Format).Prepend(""), 10))));
        Terminal.PrintTable("Glave's condition holds", report.GlaveFromDb.Select(
            from => (from.Key, from.Value is null ? "nowhere: the eye is closed" : Invariant($"from {from.Value:0.00} dB"))));
        Terminal.PrintTable("Operations for each symbol, as the papers count them", report.Operations
            .Select(row => (row.Detector, Columns(
                new[]
                {
                    row.Operations.Branches, row.Operations.Additions, row.Operations.Comparisons, row.Operations.Multiplications,
                    row.Operations.Exponentials, row.Operations.MemoryAccesses,
                }.Select(count => count is null ? "-" : Invariant($"{Math.Round(count.Value):G6}")),
                width: 13)))
            .Prepend(("", Columns(["branches", "add", "compare", "multiply", "exp", "look up"], 13))));
    }

    private int Analyze(ParseResult parsed)
    {
        AnalysisSettings settings = SettingsReader.Read<AnalysisSettings>("analyze", [
            .. ChannelOptions.Given(parsed, _channel.Taps, "taps"),
            .. ChannelOptions.Given(parsed, _channel.Modulation, "constellation"),
            .. ChannelOptions.Given(parsed, _ebn0, "ebn0", isList: true),
            .. ChannelOptions.Settings(parsed, _set)]);
        ChannelReport report;
        try
        {
            report = new(settings);
        }
        catch (ArgumentException refusal)
        {
            throw new BadInputException($"sdrblocks analyze: {ParameterException.Reason(refusal)}", refusal);
        }

        if (parsed.GetValue(_out) is string path)
        {
            using var folder = new OutputFolder(path, "analysis", Shard.Whole);
            folder.Save("json", Documents.Write("sdrblocks-analysis", version: 1, report.ToJson()));
            folder.Draw(report.Charts());
        }

        if (parsed.GetValue(_json))
        {
            Terminal.Print(report.ToJson());
        }
        else
        {
            Print(report);
        }

        report.Notes.ToList().ForEach(note => Terminal.Report($"note: {note}"));
        return ExitCode.Done;
    }
}
