using System.Diagnostics;
using SdrBlocks.Cli.Options;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Charts;
using SdrBlocks.Lab.Sweeps;
using static System.FormattableString;

namespace SdrBlocks.Cli.Reports;

/// <summary>Prints and saves the results of a sweep as they grow. Points are printed in the file's order, however they were made.</summary>
internal sealed class SweepReport : IDisposable
{
    /// <summary>Saving waits for so many times as long as it last took, which keeps its share small in a sweep of many points.</summary>
    private const int SaveSpacing = 10;

    private readonly Results _results;
    private readonly bool _json;
    private readonly OutputFolder? _folder;
    private readonly HashSet<PointIndex> _printed = [];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private TimeSpan _nextSave;
    private int _lastCurve = -1;

    /// <summary>Adds to the results any that the folder holds already.</summary>
    /// <exception cref="BadInputException">The folder cannot be written, or holds other results of that name.</exception>
    public SweepReport(Results results, bool json, string? folder)
    {
        (_results, _json) = (results, json);
        _folder = folder is null ? null : new(folder, results.Plan.Experiment, results.Shard);
        try
        {
            if (_folder?.PathOf("json") is string path && File.Exists(path))
            {
                Merge(results, ResultsFile.Load(path), path, "They are kept; choose another --out, or remove them.");
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>For the status line; any thread may ask.</summary>
    public string Status { get; private set; } = "";

    /// <exception cref="BadInputException">The stored results do not go with the others.</exception>
    public static void Merge(Results results, Results stored, string path, string advice)
    {
        if (stored.Plan.DifferenceFrom(results.Plan) is string difference)
        {
            throw new BadInputException($"{path}: These results are of a changed experiment, with {difference}. {advice}");
        }

        if (results.Merge(stored) is PointIndex point)
        {
            throw new BadInputException($"{path}: Its counts for {Name(results, point)} differ from those of another run. {advice}");
        }
    }

    public static string Name(Results results, PointIndex point) => results.Plan.Curves[point.Curve] is var curve
        ? $"{curve.Name}, {curve.Axis} {Numbers.Format(curve.Values[point.Point])}"
        : "";

    public void Update()
    {
        if (_clock.Elapsed >= _nextSave)
        {
            Save();
        }

        PointIndex[] wanted = [.. _results.Wanted], left = [.. wanted.Where(point => !_results.IsFinished(point))];
        Print(wanted.TakeWhile(_results.IsFinished));
        if (left is [PointIndex next, ..])
        {
            double done = wanted.GroupBy(point => point.Curve).Average(curve => curve.Average(
                point => _results[point] is [.., ErrorCount count] ? _results.Plan.Stop.Progress(count) : 0));
            Status = $"{StatusLine.Bar(done, _clock.Elapsed)}  {Name(_results, next)}";
        }
    }

    /// <summary>Saves and prints all that there is.</summary>
    public void Flush()
    {
        Save();
        Print(_results.Wanted.Where(_results.IsFinished));
    }

    public void Draw() => _folder?.Draw(SweepCharts.Of(_results));

    /// <summary>Says where each curve passes the target.</summary>
    public void Summarize(double? target)
    {
        static string Text(double? value) => value is null ? "?" : Invariant($"{value:0.00}");
        static string Describe(Crossing crossing) => crossing switch
        {
            (null, null, null) => "not passed between two points",
            (null, _, _) => $"between {Text(crossing.Low)} and {Text(crossing.High)}",
            _ => $"{Text(crossing.Value)} ({Text(crossing.Low)} to {Text(crossing.High)})",
        };

        if (target is double ber)
        {
            Terminal.Report(Invariant($"{_results.Plan.Curves[0].Axis} at a BER of {ber:0.##e-0}, with its 95 % interval:"));
            Terminal.Table(_results.Plan.Curves.Index().Where(curve => _results.Curve(curve.Index).Count > 0)
                .Select(curve => (curve.Item.Name, Describe(Crossing.Of(_results.Curve(curve.Index), ber))))).ToList()
                .ForEach(Terminal.Report);
        }
    }

    public void Dispose() => _folder?.Dispose();

    private void Save()
    {
        TimeSpan start = _clock.Elapsed;
        _folder?.Save("json", ResultsFile.ToJson(_results));
        _folder?.Save("csv", ResultsFile.ToCsv(_results));
        _nextSave = _clock.Elapsed + ((_clock.Elapsed - start) * SaveSpacing);
    }

    private void Print(IEnumerable<PointIndex> points)
    {
        foreach (PointIndex point in points.Where(_printed.Add))
        {
            if (!_json && point.Curve != _lastCurve)
            {
                Terminal.Print(_results.Plan.Curves[_lastCurve = point.Curve].Name);
            }

            foreach (Result row in _results.RowsOf(point))
            {
                if (_json)
                {
                    Terminal.Print(row.ToJson());
                    continue;
                }

                string iteration = _results[point].Count > 1 ? $"  iteration {row.Iteration}" : "";
                Terminal.Print(
                    $"  {row.Curve.Axis} {Numbers.Format(row.Value),-5}{iteration}  BER {MeasuringOptions.Rate(row.Count.OfBits)}"
                    + $"  FER {MeasuringOptions.Rate(row.Count.OfFrames)}  {row.Count.Errors} errors in {row.Count.Bits} bits");
            }
        }
    }
}
