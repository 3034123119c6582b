using System.Text.Json.Nodes;

namespace SdrBlocks.Lab.Sweeps;

/// <summary>A point of a sweep, by its place; both count from 0.</summary>
internal readonly record struct PointIndex(int Curve, int Point);

/// <summary>What was measured at one point of a curve, after one iteration.</summary>
internal sealed record Result(CurvePlan Curve, int Point, int Iteration, ErrorCount Count)
{
    /// <summary>The value of the curve's axis.</summary>
    public double Value => Curve.Values[Point];

    /// <summary>The fields of a count, by their printed names.</summary>
    public static JsonObject Describe(double? ebn0, ErrorCount count)
    {
        ((double berLow, double berHigh), (double ferLow, double ferHigh)) = (count.OfBits.Interval(), count.OfFrames.Interval());
        return new()
        {
            ["ebn0_db"] = ebn0,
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
        JsonObject fields = Describe(Curve.Ebn0Db[Point], Count);
        fields.Insert(0, "curve", Curve.Name);
        fields.Insert(1, "axis", Curve.Axis);
        fields.Insert(2, "value", Value);
        fields.Insert(3, "iteration", Iteration);
        return fields;
    }
}

/// <summary>The counts of a sweep, or of a shard of it, so far.</summary>
internal sealed class Results(SweepPlan plan, Shard shard)
{
    private readonly Dictionary<PointIndex, IReadOnlyList<ErrorCount>> _counts = [];

    /// <summary>What is measured.</summary>
    public SweepPlan Plan => plan;

    /// <summary>Its share of that.</summary>
    public Shard Shard => shard;

    /// <summary>Its points in order, up to where each curve is known to end. That is looked up as the enumeration goes.</summary>
    public IEnumerable<PointIndex> Wanted => Enumerable.Range(0, plan.Curves.Count).SelectMany(WantedOf);

    /// <summary>Whether nothing is left to measure.</summary>
    public bool IsComplete => Wanted.All(IsFinished);

    /// <summary>A point's count after each iteration, perhaps unfinished; empty before its first trial.</summary>
    public IReadOnlyList<ErrorCount> this[PointIndex point] => _counts.GetValueOrDefault(point, []);

    /// <summary>The part of <see cref="Wanted"/> that lies on one curve.</summary>
    public IEnumerable<PointIndex> WantedOf(int curve)
    {
        foreach (int point in Enumerable.Range(0, plan.Curves[curve].Values.Count).Where(at => shard.Has(curve, at, plan.Curves.Count)))
        {
            yield return new(curve, point);
            if (this[new(curve, point)] is [.., ErrorCount last] && plan.Stop.EndsCurve(last))
            {
                yield break;
            }
        }
    }

    /// <summary>Whether a point has met the rule.</summary>
    public bool IsFinished(PointIndex point) => this[point] is [.., ErrorCount last] && plan.Stop.IsMet(last);

    /// <summary>Takes a point's counts, unless it has some of more trials.</summary>
    public void Update(PointIndex point, IReadOnlyList<ErrorCount> counts)
    {
        if (counts is [ErrorCount first, ..] && first.Trials > (this[point] is [ErrorCount known, ..] ? known.Trials : 0))
        {
            _counts[point] = counts;
        }
    }

    /// <summary>Takes the counts of other results of the same plan. Returns a finished point on which they disagree, if any.</summary>
    public PointIndex? Merge(Results other)
    {
        foreach ((PointIndex point, IReadOnlyList<ErrorCount> counts) in other._counts)
        {
            if (IsFinished(point) && other.IsFinished(point) && !counts.SequenceEqual(this[point]))
            {
                return point;
            }

            Update(point, counts);
        }

        return null;
    }

    /// <summary>A row for each iteration of a point.</summary>
    public IEnumerable<Result> RowsOf(PointIndex point) =>
        this[point].Select((count, index) => new Result(plan.Curves[point.Curve], point.Point, index + 1, count));

    /// <summary>The finished points of a curve after one iteration, by default the last.</summary>
    public IReadOnlyList<Result> Curve(int curve, int? iteration = null) =>
        [.. WantedOf(curve).Where(IsFinished).Select(point => RowsOf(point).Take(iteration ?? int.MaxValue).Last())];
}
