using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using ScottPlot;
using ScottPlot.TickGenerators;
using SdrBlocks.Lab.Charts;
using SkiaSharp;

namespace SdrBlocks.Plots;

/// <summary>Draws a chart. It needs no display, and no font or library of the system's.</summary>
internal static partial class Drawing
{
    private const string FontName = "DejaVu Sans";
    private const int PlotWidth = 640, LeastHeight = 480, LegendRow = 21, LongestName = 70, LongestTitle = 160, MostInLegend = 64;

    /// <summary>
    /// The colours of Okabe and Ito, which stay apart for most colour-blind readers, with five more in place of their yellow.
    /// </summary>
    private static readonly Color[] Colours =
        [.. "0072B2 D55E00 009E73 CC79A7 E69F00 56B4E9 000000 7F3C8D 8C6D31 808080 B2182B 6B8E23".Split(' ')
            .Select(hex => Color.FromHex(hex))];

    private static readonly MarkerShape[] Marks =
    [
        MarkerShape.OpenCircle, MarkerShape.OpenSquare, MarkerShape.OpenTriangleUp, MarkerShape.OpenDiamond, MarkerShape.OpenTriangleDown,
        MarkerShape.Eks, MarkerShape.Cross,
    ];

    private static readonly string[] Places = ["d", "x", "y", "cx", "cy", "width", "height"];

    private static readonly ShippedFont Font = new();

    static Drawing()
    {
        Fonts.FontResolvers.Insert(0, Font);
        Fonts.Default = FontName;
    }

    /// <summary>The chart as SVG, whose text stays text, and as PNG at twice that size.</summary>
    public static (string Svg, byte[] Png) Draw(Chart chart)
    {
        using var plot = new Plot();
        Series[] named = [.. chart.Series.Where(series => series.Name.Length > 0).Take(MostInLegend)];
        foreach (Series series in chart.Series)
        {
            AddLine(plot, chart, series, named.Contains(series));
        }

        Frame(plot, chart);
        using var legendFont = new SKFont(Font.Face, 13);
        using var titleFont = new SKFont(Font.Face, 14);
        float legend = named.Select(series => legendFont.MeasureText(Clean(series.Name, LongestName)) + 70).DefaultIfEmpty().Max();
        int width = (int)(legend + Math.Max(PlotWidth, titleFont.MeasureText(Clean(chart.Title, LongestTitle)) + 50));
        int height = Math.Max(LeastHeight, (LegendRow * named.Length) + 110);
        plot.Legend.IsVisible = false;
        if (named.Length > 0)
        {
            plot.ShowLegend(Edge.Right);
        }

        string svg = Tidy(plot.GetSvgXml(width, height));
        plot.ScaleFactor = 2;
        return (svg, plot.GetImageBytes(2 * width, 2 * height, ImageFormat.Png));
    }

    /// <summary>Halves the size by rounding to a tenth of a pixel, and names other fonts for a reader who lacks ours.</summary>
    private static string Tidy(string svg)
    {
        var document = XDocument.Parse(svg);
        foreach (XElement text in document.Descendants().Where(element => element.Name.LocalName == "text"))
        {
            text.Value = text.Value.Trim();
            text.SetAttributeValue("font-family", $"{FontName}, Verdana, sans-serif");
        }

        foreach (XAttribute place in document.Descendants().Attributes().Where(attribute => Places.Contains(attribute.Name.LocalName)))
        {
            place.Value = Fraction().Replace(
                place.Value, number =>
                    double.Parse(number.Value, CultureInfo.InvariantCulture).ToString("0.#", CultureInfo.InvariantCulture));
        }

        return document + "\n";
    }

    [GeneratedRegex(@"\d+\.\d+(e-\d+)?")]
    private static partial Regex Fraction();

    private static void AddLine(Plot plot, Chart chart, Series series, bool isNamed)
    {
        double Height(double value) => chart.IsLogarithmic ? Math.Log10(Math.Max(value, 1e-300)) : value;
        ChartPoint[] points = [.. series.Points.Where(point => !chart.IsLogarithmic || point.Y > 0)];
        Color colour = Colours[(uint)series.Family % Colours.Length];
        ScottPlot.Plottables.Scatter line =
            plot.Add.Scatter(points.Select(point => new Coordinates(point.X, Height(point.Y))).ToArray(), colour);
        (line.LegendText, line.LineWidth) = (isNamed ? Clean(series.Name, LongestName) : "", 1.4f);
        (line.MarkerShape, line.MarkerSize) =
            (series.Stroke == Stroke.Marked ? Marks[(uint)series.Family % Marks.Length] : MarkerShape.None, 7);
        line.LinePattern = series.Stroke switch
        {
            Stroke.Dashed => new([6, 4], 0, "dashed"),
            Stroke.Dotted => new([1.5f, 3], 0, "dotted"),
            _ => LinePattern.Solid,
        };
        foreach (ChartPoint point in points.Where(point => series.Stroke == Stroke.Marked && point is { Low: not null, High: not null }))
        {
            ScottPlot.Plottables.LinePlot bar = plot.Add.Line(point.X, Height(point.Low!.Value), point.X, Height(point.High!.Value));
            (bar.Color, bar.LineWidth) = (colour, 1);
        }
    }

    private static void Frame(Plot plot, Chart chart)
    {
        double Height(double value) => chart.IsLogarithmic ? Math.Log10(value) : value;
        ChartPoint[] shown = [.. chart.Series.SelectMany(series => series.Points)
            .Where(point => (!chart.IsLogarithmic || point.Y > 0) && !(point.Y < chart.Bottom)).DefaultIfEmpty(new(0, 1))];
        (double left, double right) = Widen(shown.Min(point => point.X), shown.Max(point => point.X));
        (double bottom, double top) =
            Widen(Height(chart.Bottom ?? shown.Min(point => point.Y)), Height(chart.Top ?? shown.Max(point => point.Y)));
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { LabelFormatter = Number };
        plot.Axes.Left.TickGenerator = new NumericAutomatic { LabelFormatter = Number };
        if (chart.IsLogarithmic)
        {
            // Two decades' marks at least, so that a height can be read.
            (bottom, top) =
                Math.Floor(top) - Math.Ceiling(bottom) >= 1 ? (bottom, top) : (Math.Floor(bottom) - 0.03, Math.Ceiling(top) + 0.03);
            plot.Axes.Left.TickGenerator = Decades((int)Math.Floor(bottom), (int)Math.Ceiling(top));
            (plot.Grid.YAxisStyle.MinorLineStyle.Width, plot.Grid.YAxisStyle.MinorLineStyle.Color) = (1, Colors.Black.WithOpacity(0.04));
        }

        if (chart.Level is double level)
        {
            plot.Add.HorizontalLine(Height(level), 1, Colors.Gray);
        }

        plot.Axes.SetLimits(left, right, bottom, top);
        Label(plot, chart.Title, chart.XLabel, chart.YLabel);
    }

    private static void Label(Plot plot, string title, string across, string up)
    {
        plot.Title(Clean(title, LongestTitle), 14);
        plot.XLabel(Clean(across, LongestName), 14);
        plot.YLabel(Clean(up, LongestName), 14);
        (plot.Axes.Title.Label.Bold, plot.Axes.Left.Label.Bold, plot.Axes.Bottom.Label.Bold) = (false, false, false);
        (plot.Axes.Left.TickLabelStyle.FontSize, plot.Axes.Bottom.TickLabelStyle.FontSize, plot.Legend.FontSize) = (13, 13, 13);
        (plot.Legend.OutlineWidth, plot.Legend.ShadowColor, plot.Legend.SymbolWidth) = (0, Colors.Transparent, 28);
    }

    private static (double From, double To) Widen(double from, double to) =>
        to > from ? (from - (0.02 * (to - from)), to + (0.02 * (to - from))) : (from - 1, from + 1);

    private static NumericManual Decades(int lowest, int highest)
    {
        var ticks = new NumericManual();
        int step = 1 + ((highest - lowest) / 14);
        for (int power = lowest; power <= highest; power += step)
        {
            ticks.AddMajor(power, "10" + string.Concat(Number(power).Select(digit => digit == '−' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit - '0'])));
            for (int multiple = 2; multiple < 10 && highest - lowest <= 8; multiple++)
            {
                ticks.AddMinor(power + Math.Log10(multiple));
            }
        }

        return ticks;
    }

    private static string Number(double value) =>
        (Math.Round(value, 12) + 0).ToString("G7", CultureInfo.InvariantCulture).Replace('-', '−');

    /// <summary>One line of limited length, without the characters that XML forbids.</summary>
    private static string Clean(string text, int longest)
    {
        Rune[] runes = [.. text.EnumerateRunes()];
        return string.Concat(runes.Take(longest).Select(rune => Rune.IsControl(rune) || rune.Value is 0xfffe or 0xffff ? new(' ') : rune))
            + (runes.Length > longest ? "…" : "");
    }

    private sealed class ShippedFont : IFontResolver
    {
        public SKTypeface Face { get; } = SKTypeface.FromStream(typeof(Drawing).Assembly.GetManifestResourceStream("DejaVuSans.ttf"));

        public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) => Face;

        public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => Face;
    }
}
