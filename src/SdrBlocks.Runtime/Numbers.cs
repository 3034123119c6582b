using System.Globalization;

namespace SdrBlocks.Runtime;

/// <summary>
/// Numbers as flowgraphs and the command line write them: with a decimal point whatever the locale, and perhaps k, M or G.
/// </summary>
public static class Numbers
{
    /// <summary>Reads a finite number such as 48k, 2.4M or 1e-3.</summary>
    /// <exception cref="FormatException">The text is none.</exception>
    public static double Parse(string text)
    {
        string digits = text.Trim().Replace("_", "", StringComparison.Ordinal).Replace('\u2212', '-');

        // As an exponent, the suffix keeps 2.4M exact; a product would be off in the last place.
        string exponent = digits.LastOrDefault() switch { 'k' or 'K' => "e3", 'M' => "e6", 'G' => "e9", _ => "" };
        digits = exponent.Length > 0 ? digits[..^1].TrimEnd() + exponent : digits;
        return double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new FormatException("Write a number such as 0.35, 48k or 2.4M.");
    }

    /// <summary>Writes a number for people, to seven digits, with a suffix where that is shorter.</summary>
    public static string Format(double value)
    {
        (double scale, string suffix) = Math.Abs(value) switch
        {
            >= 1e9 => (1e9, "G"),
            >= 1e6 => (1e6, "M"),
            >= 1e4 => (1e3, "k"),
            _ => (1, ""),
        };
        string plain = value.ToString("G7", CultureInfo.InvariantCulture), scaled = (value / scale)
            .ToString("G7", CultureInfo.InvariantCulture) + suffix;
        return scaled.Length < plain.Length ? scaled : plain;
    }
}
