using System.Text.Json.Nodes;

namespace SdrBlocks.Lab;

/// <summary>What was measured at one point of a curve, after one iteration.</summary>
public sealed record Result(Curve Curve, Point Point, int Iteration, ErrorCount Count)
{
    /// <summary>The fields of a set-up's count, by their printed names.</summary>
    public static JsonObject Describe(ISetup setup, ErrorCount count)
    {
        ((double berLow, double berHigh), (double ferLow, double ferHigh)) = (count.OfBits.Interval(), count.OfFrames.Interval());
        return new()
        {
            ["ebn0_db"] = setup.Ebn0,
            ["bits"] = count.Bits,
            ["errors"] = count.Errors,
            ["ber"] = count.OfBits.Rate,
            ["ber_low"] = berLow,
            ["ber_high"] = berHigh,
            ["frames"] = count.OfFrames.Items,
            ["frame_errors"] = count.FrameErrors,
            ["fer"] = count.OfFrames.Rate,
            ["fer_low"] = ferLow,
            ["fer_high"] = ferHigh,
        };
    }

    /// <summary>Its fields, by their printed names.</summary>
    public JsonObject ToJson()
    {
        JsonObject fields = Describe(Point.Setup, Count);
        fields.Insert(0, "curve", Curve.Name);
        fields.Insert(1, "axis", Curve.Axis);
        fields.Insert(2, "value", Point.Value);
        fields.Insert(3, "iteration", Iteration);
        return fields;
    }
}

/// <summary>
/// Where a curve falls through a bit error rate, with the same of its points' intervals. NaN is an end that is not measured.
/// </summary>
public readonly record struct Crossing(double Value, double Low, double High);

/// <summary>The results of an experiment so far.</summary>
public sealed class Results(Experiment experiment, ulong seed)
{
    private readonly List<Result> _rows = [];

    /// <summary>Adds a point's counts, and returns a row for each iteration.</summary>
    public IReadOnlyList<Result> Add(Curve curve, Point point, IReadOnlyList<ErrorCount> counts)
    {
        Result[] rows = [.. counts.Select((count, index) => new Result(curve, point, index + 1, count))];
        _rows.AddRange(rows);
        return rows;
    }

    /// <summary>
    /// Where a curve's last iteration reaches a bit error rate, on a straight line in its logarithm; null if it does not.
    /// </summary>
    public Crossing? CrossingOf(Curve curve, double ber)
    {
        Result[] rows = [.. _rows.Where(row => row.Curve == curve && row.Iteration == row.Point.Setup.Iterations)];
        foreach ((Result above, Result below) in rows.Zip(rows.Skip(1)))
        {
            (Tally from, Tally to) = (above.Count.OfBits, below.Count.OfBits);
            double Between(double first, double second) => first > second && second > 0
                ? double.Lerp(above.Point.Value, below.Point.Value, Math.Log(first / ber) / Math.Log(first / second))
                : double.NaN;
            if (from.Rate >= ber && to.Rate < ber && to.Errors > 0)
            {
                ((double Low, double High) first, (double Low, double High) second) = (from.Interval(), to.Interval());
                return new(Between(from.Rate, to.Rate), Between(first.Low, second.Low), Between(first.High, second.High));
            }
        }

        return null;
    }

    /// <summary>All rows as one JSON document.</summary>
    public string ToJson() => new JsonObject
    {
        ["version"] = 1,
        ["experiment"] = experiment.Name,
        ["seed"] = seed,
        ["points"] = new JsonArray([.. _rows.Select(row => row.ToJson())]),
    }.ToJsonString(new() { WriteIndented = true }) + "\n";

    /// <summary>All rows as CSV, with a heading.</summary>
    public string ToCsv()
    {
        JsonObject[] rows = [.. _rows.Select(row => row.ToJson())];
        IEnumerable<IEnumerable<string>> lines =
            [.. rows.Take(1).Select(row => row.Select(field => field.Key)), .. rows.Select(row => row.Select(field => Cell(field.Value)))];
        return string.Concat(lines.Select(line => string.Join(',', line) + "\r\n"));
    }

    /// <summary>Text is quoted, and an apostrophe keeps a spreadsheet from taking it for a formula.</summary>
    private static string Cell(JsonNode? node) => node is JsonValue value && value.TryGetValue(out string? text)
        ? $"\"{(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "")}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
        : node?.ToJsonString() ?? "";
}
