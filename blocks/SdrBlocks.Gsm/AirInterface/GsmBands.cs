namespace SdrBlocks.Gsm;

/// <summary>GSM's downlink channels (3GPP TS 45.005, table 2-2).</summary>
internal static class GsmBands
{
    /// <summary>The hertz from one carrier to the next. In every band, each carrier is a multiple of it.</summary>
    public const double Spacing = 200e3;

    private const double PcsStart = 1930.2e6;

    /// <summary>Each band's first and last channel, and the first one's frequency.</summary>
    private static readonly (int First, int Last, double Hertz)[] Bands =
        [(0, 124, 935e6), (940, 1023, 918.2e6), (128, 251, 869.2e6), (512, 885, 1805.2e6), (512, 810, PcsStart)];

    /// <summary>The number of the nearest channel; null outside the bands.</summary>
    public static int? ArfcnOf(double hertz) => Bands
        .Select(band => (band.First, band.Last, Channel: band.First + Math.Round((hertz - band.Hertz) / Spacing)))
        .Where(band => band.Channel >= band.First && band.Channel <= band.Last)
        .Select(band => (int?)band.Channel).FirstOrDefault();

    /// <summary>Whether a channel lies in the 1900 MHz band, whose numbers are also those of the 1800 MHz band.</summary>
    internal static bool IsPcs(double hertz) => hertz > PcsStart - Spacing;
}
