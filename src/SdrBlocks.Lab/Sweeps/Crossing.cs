namespace SdrBlocks.Lab.Sweeps;

/// <summary>Where a curve passes a bit error rate, with a 95 % interval. What the points do not tell is null.</summary>
/// <param name="Value">On the straight line between the logarithms of the two points around it.</param>
/// <param name="Low">The least value of the axis at which the band of the points' intervals holds that rate.</param>
/// <param name="High">The greatest.</param>
internal readonly record struct Crossing(double? Value, double? Low, double? High)
{
    /// <summary>
    /// The points of a curve meet the same noise, so their errors go together, and the edges of their band bound the crossing.
    /// A curve may rise along its axis, and its points may be in any order.
    /// </summary>
    public static Crossing Of(IEnumerable<Result> curve, double ber)
    {
        (double At, double Rate, (double Low, double High) Band)[] points = [.. curve.OrderBy(point => point.Value)
            .Select(point => (point.Value, point.Count.OfBits.Rate, point.Count.OfBits.Interval()))];
        bool rises = points.Length > 0 && points[0].Rate < points[^1].Rate;
        if (rises)
        {
            Array.Reverse(points);
        }

        // The first pair of points across which an edge falls through the rate, from the curve's high end.
        double[] at = [.. points.Select(point => point.At)];
        int Fall(double[] rates) => Enumerable.Range(0, Math.Max(0, at.Length - 1))
            .FirstOrDefault(i => rates[i] >= ber && rates[i + 1] < ber, -1);
        double? Between(double[] rates, int i) => i >= 0 && rates[i] > rates[i + 1] && rates[i + 1] > 0
            ? double.Lerp(at[i], at[i + 1], Math.Log(rates[i] / ber) / Math.Log(rates[i] / rates[i + 1]))
            : null;

        double[] middle = [.. points.Select(point => point.Rate)];
        double[] lower = [.. points.Select(point => point.Band.Low)], upper = [.. points.Select(point => point.Band.High)];

        // An edge that has not passed the rate by the first or last point goes on as it runs beside the crossing.
        double? Edge(double[] rates) => Between(rates, Fall(rates) is >= 0 and int own ? own : Fall(middle));
        double? near = Edge(lower) ?? (Fall(lower) is >= 0 and int last ? at[last] : null);

        // A point without errors tells too little of its own height to draw a line to it.
        double? far = Fall(upper) is >= 0 and int clean && middle[clean + 1] == 0 ? at[clean + 1]
            : Fall(upper) < 0 && Between(middle, Fall(middle)) is null ? null
            : Edge(upper);
        return new(Between(middle, Fall(middle)), rises ? far : near, rises ? near : far);
    }
}
