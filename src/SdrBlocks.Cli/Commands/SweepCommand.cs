using System.CommandLine;
using System.Diagnostics;
using SdrBlocks.Cli.Options;
using SdrBlocks.Lab;
using SdrBlocks.Runtime.Definitions;
using static System.FormattableString;

namespace SdrBlocks.Cli.Commands;

internal sealed class SweepCommand : Command
{
    private const string Folder = "experiments/";

    private readonly Argument<string> _experiment = new("EXPERIMENT")
    {
        Description = $"A YAML file, or one of {string.Join(", ", Shipped)}.",
    };
    private readonly Option<bool> _quick = new("--quick") { Description = "Stops early, for a first look in seconds." };
    private readonly Option<string> _out = Valued.One("--out", "DIR", "Writes NAME.json and NAME.csv there, after every point.");
    private readonly Option<string[]> _set = Valued.Many("--set", "NAME=VALUE", "Sets a parameter, or the list of a swept one.");
    private readonly MeasuringOptions _measuring = new();

    public SweepCommand()
        : base("sweep", "Measures the error-rate curves of an experiment.\n\nExample:\n  sdrblocks sweep hafeez-4.8 --quick --out results")
    {
        Arguments.Add(_experiment);
        foreach (Option option in (Option[])[_quick, _out, _set, .. _measuring.All])
        {
            Options.Add(option);
        }

        SetAction(Sweep);
    }

    public static IEnumerable<string> Shipped => typeof(SweepCommand).Assembly.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(Folder, StringComparison.Ordinal))
        .Select(resource => Path.GetFileNameWithoutExtension(resource)).Order(StringComparer.Ordinal);

    public static Experiment Load(string name, IReadOnlyDictionary<string, string>? settings = null)
    {
        if (Shipped.Contains(name))
        {
            using var text = new StreamReader(typeof(SweepCommand).Assembly.GetManifestResourceStream($"{Folder}{name}.yaml")!);
            return Experiment.Parse(text.ReadToEnd(), $"{Folder}{name}.yaml", settings);
        }

        return Path.Exists(name)
            ? Experiment.Load(name, settings)
            : throw new BadInputException(
                $"{name}: There is no such file, and no shipped experiment of that name. {Names.Suggest(name, Shipped)}");
    }

    /// <summary>Returns the results' path without its extension, once it is known that the folder can be written.</summary>
    private static string Prepare(string folder, string experiment)
    {
        string stem =
            Path.Combine(folder, string.Concat(experiment.Take(100).Select(c => char.IsLetterOrDigit(c) || c is '-' or '.' ? c : '_')));
        try
        {
            Directory.CreateDirectory(folder);
            File.Create($"{stem}.json.part", 1, FileOptions.DeleteOnClose).Dispose();
            return stem;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"--out {folder}: The folder cannot be written. {failure.Message}", failure);
        }
    }

    /// <summary>Whole or not at all, so that a kill leaves the points before it.</summary>
    private static void Save(string path, string text)
    {
        File.WriteAllText($"{path}.part", text);
        File.Move($"{path}.part", path, overwrite: true);
    }

    private static void Print(Result row)
    {
        string iteration = row.Point.Setup.Iterations > 1 ? $"  iteration {row.Iteration}" : "";
        Terminal.Print(
            $"  {row.Curve.Axis} {Numbers.Format(row.Point.Value),-5}{iteration}  BER {MeasuringOptions.Rate(row.Count.OfBits)}"
            + $"  FER {MeasuringOptions.Rate(row.Count.OfFrames)}  {row.Count.Errors} errors in {row.Count.Bits} bits");
    }

    private static void Publish(Results results, IReadOnlyList<Result> rows, bool json, string? stem)
    {
        foreach (Result row in rows)
        {
            if (json)
            {
                Terminal.Print(row.ToJson());
            }
            else
            {
                Print(row);
            }
        }

        if (stem is not null)
        {
            Save($"{stem}.json", results.ToJson());
            Save($"{stem}.csv", results.ToCsv());
        }
    }

    private static void Summarize(Experiment experiment, Results results, TimeSpan elapsed)
    {
        static string Describe(Crossing? crossing) => crossing switch
        {
            null => "not between two points with errors",
            (double value, double low, double high) when low < high => Invariant($"{value:0.00} ({low:0.00} to {high:0.00})"),
            (double value, _, _) => Invariant($"{value:0.00}"),
        };

        Terminal.Report(Invariant($"{experiment.Name}: ran in {elapsed.TotalSeconds:0.0} s"));
        if (experiment.Target is double ber)
        {
            Terminal.Report(Invariant($"{experiment.Curves[0].Axis} at a BER of {ber:0.#e-0}:"));
            Terminal.Table(experiment.Curves.Select(curve => (curve.Name, Describe(results.CrossingOf(curve, ber))))).ToList()
                .ForEach(Terminal.Report);
        }
    }

    private int Sweep(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(_experiment);
        ArgumentErrors.RefuseOptions(this, [name]);
        Experiment experiment =
            Load(name, parsed.Pairs(_set).GroupBy(pair => pair.Name).ToDictionary(same => same.Key, same => same.Last().Value));
        (ulong seed, int threads, bool json) =
            (_measuring.Seed(parsed) ?? experiment.Seed, _measuring.Threads(parsed), parsed.GetValue(_measuring.Json));
        StopRule stop = parsed.GetValue(_quick) ? experiment.QuickStop : experiment.Stop;
        string? stem = parsed.GetValue(_out) is string folder ? Prepare(folder, experiment.Name) : null;
        if (stem is not null && File.Exists(name) && Path.GetFullPath(name) == Path.GetFullPath($"{stem}.json"))
        {
            throw new BadInputException($"--out: The results would replace the experiment, {name}.");
        }

        experiment.Warnings.ToList().ForEach(warning => Terminal.Report($"warning: {warning}"));
        var results = new Results(experiment, seed);
        using var signals = new StopSignals();
        long start = Stopwatch.GetTimestamp();
        Func<string> progress = () => "";
        using (new StatusLine(() => progress()))
        {
            foreach ((int number, Curve curve) in experiment.Curves.Index().TakeWhile(_ => !signals.Token.IsCancellationRequested))
            {
                if (!json)
                {
                    Terminal.Print(curve.Name);
                }

                foreach ((int index, Point point) in curve.Points.Index())
                {
                    var measurement = new Measurement(point.Setup, stop, seed);
                    progress = () => StatusLine.Bar(
                        (number + ((index + measurement.Progress) / curve.Points.Count)) / experiment.Curves.Count,
                        Stopwatch.GetElapsedTime(start))
                        + $"  {curve.Name}, {curve.Axis} {Numbers.Format(point.Value)}";
                    IReadOnlyList<ErrorCount> counts = measurement.Run(threads, signals.Token);
                    if (!signals.Token.IsCancellationRequested)
                    {
                        Publish(results, results.Add(curve, point, counts), json, stem);
                    }

                    if (signals.Token.IsCancellationRequested || counts[^1].OfBits.Rate < stop.Ber)
                    {
                        break;
                    }
                }
            }
        }

        if (signals.Reason != ExitCode.OutputClosed)
        {
            Summarize(experiment, results, Stopwatch.GetElapsedTime(start));
        }

        return signals.Reason;
    }
}
