using SdrBlocks.Lab.Charts;

namespace SdrBlocks.Lab;

/// <summary>One set-up of an experiment.</summary>
/// <param name="Value">The value of the curve's axis.</param>
/// <param name="Setup">The set-up.</param>
public sealed record CurvePoint(double Value, ISetup Setup)
{
    /// <summary>The set-up as JSON, with every parameter written out, which <see cref="SetupText.Parse"/> reads.</summary>
    internal string Text { get; init; } = "";
}

/// <summary>One receiver over the values of one parameter.</summary>
/// <param name="Name">The receiver's name, and the values of any other parameters that are swept.</param>
/// <param name="Axis">The parameter.</param>
/// <param name="Points">The points, in the order of the file.</param>
/// <param name="Bounds">The bounds to draw beside it.</param>
public sealed record Curve(string Name, string Axis, IReadOnlyList<CurvePoint> Points, IReadOnlyList<BoundKind> Bounds);
