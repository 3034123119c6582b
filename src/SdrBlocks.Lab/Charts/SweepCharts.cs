using SdrBlocks.Lab.Analysis;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Lab.Charts;

/// <summary>A bound that an experiment draws beside a curve.</summary>
public enum BoundKind
{
    /// <inheritdoc cref="DetectorAnalysis.UnionBound"/>
    Union,

    /// <inheritdoc cref="DetectorAnalysis.GlaveBound"/>
    Glave,
}

/// <summary>What a sweep's plots show besides its counts. None of it belongs to its fingerprint.</summary>
/// <param name="Iterations">The earlier iterations that get a line of their own.</param>
/// <param name="Bounds">Lines among the curves.</param>
/// <param name="Charts">Further plots.</param>
internal sealed record Theory(IReadOnlyList<int> Iterations, IReadOnlyList<Series> Bounds, IReadOnlyList<Chart> Charts)
{
    /// <summary>Nothing.</summary>
    public static Theory None { get; } = new([], [], []);
}

/// <summary>The charts of a sweep.</summary>
internal static class SweepCharts
{
    /// <summary>Computes what an experiment's file asks for.</summary>
    public static Theory TheoryOf(Experiment experiment) => new(
        experiment.ShownIterations,
        [.. experiment.Curves.SelectMany((curve, index) => curve.Bounds.Select(kind => Bound(curve, index, kind)))],
        experiment.Whitening is WhiteningStudy study ? [study.ToChart()] : []);

    /// <summary>The bit error rates with their intervals, and the plan's further charts.</summary>
    public static IReadOnlyList<Chart> Of(Results results)
    {
        SweepPlan plan = results.Plan;
        Series Line(int curve, int? iteration) => new(
            iteration is null ? plan.Curves[curve].Name : $"{plan.Curves[curve].Name}, iteration {iteration}",
            curve,
            iteration is null ? Stroke.Marked : Stroke.Dotted,
            [.. results.Curve(curve, iteration).OrderBy(row => row.Value).Select(PointOf)]);
        Series[] lines = [..
            from curve in Enumerable.Range(0, plan.Curves.Count)
            where results.Curve(curve).Count > 0
            from line in plan.Theory.Iterations.Where(iteration => iteration < results.Curve(curve)[0].Iteration)
                .Select(iteration => Line(curve, iteration)).Prepend(Line(curve, null))
                .Concat(plan.Theory.Bounds.Where(bound => bound.Family == curve))
            select line];

        // A bound may run far above and below all that was measured.
        double[] rates =
            [.. lines.SelectMany(line => line.Points).Where(point => point is { Y: > 0, Low: not null }).Select(point => point.Y)];
        string title = plan.Summary.Length > 0 ? plan.Summary : plan.Experiment;
        var chart = new Chart("", title, Label(plan.Curves[0].Axis), "bit error rate", lines)
        {
            IsLogarithmic = true,
            Level = plan.Target,
            Bottom = rates.DefaultIfEmpty(1e-6).Min() / 2,
            Top = Math.Min(1, 2 * rates.DefaultIfEmpty(1).Max()),
        };
        return [chart, .. plan.Theory.Charts];
    }

    /// <summary>The theory of a set-up.</summary>
    /// <exception cref="ArgumentException">There is none.</exception>
    internal static DetectorAnalysis AnalysisOf(ISetup setup) => setup is Setup
    {
        Transmitter: { Code: null, Inner: null, Differential: false, Pilots: null } sending,
        Channel:
        {
            Ebn0: not null, Rayleigh: null, Fading: null, PhaseNoise: null, Pulse: null, Spectrum: null, Spreading: null,
            Senders: 1, Receivers: 1,
        } channel,
        Receiver.Detector: var detector,
    }
        ? new(sending.Constellation, Spectra.Scaled(channel.Taps ?? [1]), detector)
        : throw new ArgumentException("Bounds are for uncoded symbols on fixed, symbol-spaced 'taps', with an 'ebn0'.");

    internal static double? BoundAt(DetectorAnalysis analysis, BoundKind kind, double ebn0) =>
        kind == BoundKind.Glave ? analysis.GlaveBound(ebn0) : analysis.UnionBound(ebn0);

    private static string Label(string axis) => axis switch
    {
        "ebn0" => "Eb/N₀, dB",
        "snr" => "Es/N₀, dB",
        "others" => "Eb/N₀ of the other users, dB",
        _ => axis,
    };

    private static ChartPoint PointOf(Result row)
    {
        (double low, double high) = row.Count.OfBits.Interval();
        return new(row.Value, row.Count.OfBits.Rate, low, high);
    }

    private static Series Bound(Curve curve, int index, BoundKind kind)
    {
        bool isEstimate = AnalysisOf(curve.Points[0].Setup).IsEstimate;
        return new(
            $"{curve.Name}, {(kind == BoundKind.Glave ? "Glave's bound" : isEstimate ? "estimate" : "union bound")}",
            index,
            kind == BoundKind.Glave ? Stroke.Dotted : Stroke.Dashed,
            [.. curve.Points.OrderBy(point => point.Value).SelectMany(point => PointsOf(point, kind))]);
    }

    /// <summary>The file was checked at its first point. At others, as on a sweep of taps, the bound may not exist.</summary>
    private static ChartPoint[] PointsOf(CurvePoint point, BoundKind kind)
    {
        try
        {
            return BoundAt(AnalysisOf(point.Setup), kind, point.Setup.Ebn0!.Value) is double rate ? [new(point.Value, rate)] : [];
        }
        catch (ArgumentException)
        {
            return [];
        }
    }
}
