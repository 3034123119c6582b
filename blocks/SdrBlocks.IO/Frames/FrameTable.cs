using System.Globalization;

namespace SdrBlocks.IO;

/// <summary>A trait of a link whose frames are the rows of a report. As text, they are printed in columns under a heading.</summary>
/// <param name="Columns">The name of each field that is shown, and the width of its values.</param>
public sealed record FrameTable(IReadOnlyList<(string Name, int Width)> Columns)
{
    internal string Heading => Line(name => name);

    /// <summary>A field that a frame lacks is a dash.</summary>
    internal string Row(IEnumerable<(string Name, object Value)> fields) =>
        Line(name => Convert.ToString(fields.FirstOrDefault(field => field.Name == name).Value ?? "-", CultureInfo.InvariantCulture)!);

    private string Line(Func<string, string> cell) =>
        string.Join("  ", Columns.Select(column => cell(column.Name).PadLeft(Math.Max(column.Width, column.Name.Length))));
}
