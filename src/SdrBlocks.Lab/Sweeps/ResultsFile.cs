using System.Text.Json;
using System.Text.Json.Nodes;

namespace SdrBlocks.Lab.Sweeps;

/// <summary>The stored forms of a sweep's results: JSON, which can be resumed, combined and drawn, and CSV.</summary>
internal static class ResultsFile
{
    /// <summary>The value of the key 'format'.</summary>
    public const string Format = "sdrblocks-sweep";

    private const int Version = 1;

    /// <summary>The plan, then the rows of the finished points, then those of the unfinished ones.</summary>
    public static string ToJson(Results results)
    {
        JsonArray Rows(bool areFinished) => [.. results.Wanted.Where(point => results.IsFinished(point) == areFinished)
            .SelectMany(results.RowsOf).Select(Store)];
        JsonObject file = JsonSerializer.SerializeToNode(results.Plan, Documents.Options)!.AsObject();
        file.Insert(0, "shard", results.Shard.ToString());
        file["crossings"] = new JsonArray([.. Crossings(results)]);
        (file["points"], file["unfinished"]) = (Rows(areFinished: true), Rows(areFinished: false));
        return Documents.Write(Format, Version, file);
    }

    /// <summary>The rows of the finished points, with a heading.</summary>
    public static string ToCsv(Results results) =>
        Documents.Csv([.. results.Wanted.Where(results.IsFinished).SelectMany(results.RowsOf).Select(row => row.ToJson())]);

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="BadInputException">The file is of another kind or version, or damaged.</exception>
    public static Results Load(string path) => Documents.Read(path, Format, Version, file =>
    {
        SweepPlan plan = file.Deserialize<SweepPlan>(Documents.Options)!;
        Stored stored = file.Deserialize<Stored>(Documents.Options)!;
        Require(plan.Curves.Count > 0 && plan.Curves.All(curve => curve?.Values.Count > 0 && curve.Values.Count == curve.Ebn0Db.Count));
        Require(plan.Stop is { Errors: > 0, FrameErrors: > 0, Bits: > 0 } && stored.Points.Concat(stored.Unfinished).All(IsPossible));
        Require(plan.Theory.Charts.All(chart => chart?.Name.All(char.IsAsciiLetterLower) == true));
        var results = new Results(plan, Shard.Parse(stored.Shard));
        Dictionary<string, int> curves = plan.Curves.Index().DistinctBy(curve => curve.Item.Name)
            .ToDictionary(curve => curve.Item.Name, curve => curve.Index);
        foreach (IGrouping<PointIndex, Row> rows in stored.Points.Concat(stored.Unfinished)
            .GroupBy(row => new PointIndex(curves.GetValueOrDefault(row.Curve, -1), row.Point)))
        {
            Require(rows.Key.Curve >= 0 && rows.Key.Point < plan.Curves[rows.Key.Curve].Values.Count);
            Require(rows.Index().All(row => row.Item.Iteration == row.Index + 1));
            results.Update(rows.Key, [.. rows.Select(row => new ErrorCount(
                new(row.Trials, row.Bits, row.Errors, row.SquaredErrors),
                new(row.Trials, row.Frames, row.FrameErrors, row.SquaredFrameErrors)))]);
        }

        return results;
    });

    private static IEnumerable<JsonObject> Crossings(Results results) => results.Plan.Target is not double ber ? [] :
        from curve in results.Plan.Curves.Index()
        let crossing = Crossing.Of(results.Curve(curve.Index), ber)
        select new JsonObject
        {
            ["curve"] = curve.Item.Name,
            ["value"] = crossing.Value,
            ["low"] = crossing.Low,
            ["high"] = crossing.High,
        };

    private static JsonObject Store(Result row)
    {
        JsonObject fields = row.ToJson();
        (fields["point"], fields["trials"]) = (row.Point, row.Count.Trials);
        (fields["squared_errors"], fields["squared_frame_errors"]) = (row.Count.OfBits.SquaredErrors, row.Count.OfFrames.SquaredErrors);
        return fields;
    }

    private static bool IsPossible(Row? row) => row is { Point: >= 0, Trials: > 0, Errors: >= 0, FrameErrors: >= 0 }
        && row.Frames >= Math.Max(row.Trials, row.FrameErrors) && row.Bits >= Math.Max(row.Frames, row.Errors)
        && row.SquaredErrors >= row.Errors && row.SquaredFrameErrors >= row.FrameErrors;

    private static void Require(bool holds)
    {
        if (!holds)
        {
            throw new FormatException("Its points do not fit its curves, or their counts are impossible.");
        }
    }

    private sealed record Stored(string Shard, IReadOnlyList<Row> Points, IReadOnlyList<Row> Unfinished);

    private sealed record Row(
        string Curve,
        int Point,
        int Iteration,
        long Trials,
        long Bits,
        long Errors,
        long SquaredErrors,
        long Frames,
        long FrameErrors,
        long SquaredFrameErrors);
}
