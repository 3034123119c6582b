namespace SdrBlocks.Lab.Charts;

/// <summary>How a series is drawn.</summary>
internal enum Stroke
{
    /// <summary>A line with a mark at each point: something measured.</summary>
    Marked,

    /// <summary>A line alone.</summary>
    Solid,

    /// <summary>A bound, or the other side of an EXIT chart.</summary>
    Dashed,

    /// <summary>A second bound, or an earlier iteration.</summary>
    Dotted,
}

/// <summary>One point of a series, perhaps with the 95 % interval of its height.</summary>
internal sealed record ChartPoint(double X, double Y, double? Low = null, double? High = null);

/// <summary>One line of a chart. Those of one <paramref name="Family"/>, counted from 0, share a colour.</summary>
internal sealed record Series(string Name, int Family, Stroke Stroke, IReadOnlyList<ChartPoint> Points);

/// <summary>A chart as data. Drawing it is left to another assembly, so that the lab needs no graphics library.</summary>
/// <param name="Name">What its files are called, after the name that they all share; empty for the main one.</param>
/// <param name="Title">Its title.</param>
/// <param name="XLabel">What lies along.</param>
/// <param name="YLabel">What lies up.</param>
/// <param name="Series">Its lines.</param>
internal sealed record Chart(string Name, string Title, string XLabel, string YLabel, IReadOnlyList<Series> Series)
{
    /// <summary>Whether heights are drawn by their logarithm. Those of zero are then left out.</summary>
    public bool IsLogarithmic { get; init; }

    /// <summary>A height to mark with a line across.</summary>
    public double? Level { get; init; }

    /// <summary>The lowest height to show, if not that of the lowest point.</summary>
    public double? Bottom { get; init; }

    /// <summary>The highest, likewise.</summary>
    public double? Top { get; init; }
}
