using ScottPlot;
using ScottPlot.TickGenerators;
using SdrBlocks.Blocks;
using SdrBlocks.Runtime;

namespace SdrBlocks.Plots;

internal static partial class Drawing
{
    private const int SpectrogramWidth = 1200, SpectrogramHeight = 640, MostColumns = 1024;

    /// <summary>A spectrogram as PNG, with time across and frequency up. Gaps in the input stay white.</summary>
    /// <exception cref="ArgumentException">It has no row.</exception>
    public static byte[] Draw(Spectrogram spectrogram, string title)
    {
        (IReadOnlyList<SpectrumRow> rows, StreamFormat format) = (spectrogram.Rows, spectrogram.Format);
        ArgumentOutOfRangeException.ThrowIfZero(rows.Count, nameof(spectrogram));
        (double start, double end) = (rows[0].Time, rows[^1].Time + rows[^1].Duration);
        double center = format.IsReal ? 0 : format.CenterFrequency ?? 0, half = format.ChannelRate / 2;
        (double scale, string unit) = Math.Abs(center) + half >= 1e6 ? (1e6, "MHz") : (1e3, "kHz");
        (double low, double high) = ((format.IsReal ? 0 : center - half) / scale, (center + half) / scale);
        double[,] levels = Levels(rows, start, end);
        double[] sorted = [.. levels.Cast<double>().Where(double.IsFinite).Order()];
        (double floor, double top) = (sorted[sorted.Length / 5], sorted[^(1 + (sorted.Length / 5000))]);

        using var plot = new Plot();
        ScottPlot.Plottables.Heatmap map = plot.Add.Heatmap(levels);
        (map.Colormap, map.FlipVertically, map.NaNCellColor) = (new ScottPlot.Colormaps.Viridis(), true, Colors.White);
        (map.CellAlignment, map.Rectangle) = (Alignment.LowerLeft, new(start, end, low, high));

        // Audio ends in its filter's stopband, which is not worth any colours.
        map.ManualRange = new(Math.Max(floor, top - (format.IsReal ? 40 : 70)), Math.Max(top, floor + 15));
        ScottPlot.Panels.ColorBar bar = plot.Add.ColorBar(map);
        (bar.Label, bar.LabelStyle.Bold, bar.LabelStyle.FontSize) = ("dBFS in a bin", false, 14);
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { LabelFormatter = Number };
        plot.Axes.Left.TickGenerator = new NumericAutomatic { LabelFormatter = Number };
        plot.Axes.SetLimits(start, end, low, high);
        plot.HideGrid();
        Label(plot, title, "Time (s)", $"{(center == 0 && !format.IsReal ? "Offset from the centre" : "Frequency")} ({unit})");
        return plot.GetImageBytes(SpectrogramWidth, SpectrogramHeight, ImageFormat.Png);
    }

    /// <summary>Decibels by bin and column, on an even grid of time.</summary>
    private static double[,] Levels(IReadOnlyList<SpectrumRow> rows, double start, double end)
    {
        var levels = new double[rows[0].Power.Length, MostColumns];
        for (int column = 0, row = 0; column < MostColumns; column++)
        {
            double step = (end - start) / MostColumns, time = start + (column * step);
            while (row + 1 < rows.Count && rows[row + 1].Time <= time + (step / 2))
            {
                row++;
            }

            bool isInGap = time > rows[row].Time + rows[row].Duration + step;
            for (int bin = 0; bin < levels.GetLength(0); bin++)
            {
                levels[bin, column] = isInGap ? double.NaN : 10 * Math.Log10(rows[row].Power.Span[bin] + 1e-30);
            }
        }

        return levels;
    }
}
