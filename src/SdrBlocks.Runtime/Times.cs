using System.Globalization;

namespace SdrBlocks.Runtime;

/// <summary>Moments as flowgraphs, metadata and the command line write them.</summary>
public static class Times
{
    /// <summary>Reads ISO 8601, in UTC unless it names a zone. Other forms are refused, since 01/02 is ambiguous.</summary>
    /// <exception cref="FormatException">The text is no such time between the years 1900 and 8999.</exception>
    public static DateTimeOffset Parse(string text) =>
        TryParse(text) ?? throw new FormatException("Write a time such as 2026-03-11T18:45:02Z.");

    /// <summary>As <see cref="Parse"/>, with null in place of the exception.</summary>
    public static DateTimeOffset? TryParse(string? text) =>
        text?.Trim() is [_, _, _, _, '-', ..]
        && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
        && time.Year is >= 1900 and < 9000
            ? time
            : null;
}
