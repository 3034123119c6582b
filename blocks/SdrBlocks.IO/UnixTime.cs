namespace SdrBlocks.IO;

/// <summary>Moments as seconds since 1970, which is how headers and protocols carry them.</summary>
public static class UnixTime
{
    /// <summary>Null if it is not between 1970 and the year 8000, as in a header that is empty or damaged.</summary>
    public static DateTimeOffset? Of(double seconds) =>
        seconds is > 0 and < 1.9e11 ? DateTimeOffset.UnixEpoch.AddTicks(10 * (long)Math.Round(seconds * 1e6)) : null;

    /// <summary>A moment in ISO 8601, as UTC, to the microsecond.</summary>
    public static string Format(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.ffffffZ", System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>So many seconds after a moment; null if that is unknown, or the sum is off the calendar.</summary>
    public static DateTimeOffset? After(this DateTimeOffset? start, double seconds) =>
        start?.Year + (seconds / 31_557_600) is > 1000 and < 9900 ? start!.Value.AddSeconds(seconds) : null;
}
