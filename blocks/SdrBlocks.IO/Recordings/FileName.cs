using System.Globalization;
using System.Text.RegularExpressions;

namespace SdrBlocks.IO.Recordings;

/// <summary>What recording programs say in a file's name. Users add prefixes and suffixes, so no pattern is anchored.</summary>
internal static partial class FileName
{
    public const string Source = "the file's name";

    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    /// <summary>Each has the groups that its writer knows: utc, ms, hertz and rate. A local time is of no use.</summary>
    private static Regex[] Writers => [Gqrx, SatDump, Osmocom, Kiwi, SatNogs, MarkedUtc];

    [GeneratedRegex("gqrx_(?<utc>[0-9]{8}_[0-9]{6})_(?<hertz>[0-9]+)(_(?<rate>[0-9]+)_fc)?", Options)]
    private static partial Regex Gqrx { get; }

    [GeneratedRegex(
        "(?<utc>[0-9]{4}(-[0-9]{2}){2}_[0-9]{2}(-[0-9]{2}){2})(-(?<ms>[0-9]{1,3}))?_(?<rate>[0-9]+)SPS_(?<hertz>[0-9]+)Hz", Options)]
    private static partial Regex SatDump { get; }

    [GeneratedRegex(@"-f(?<hertz>[0-9]\.[0-9]+e\+[0-9]{2})-s(?<rate>[0-9]\.[0-9]+e\+[0-9]{2})", Options)]
    private static partial Regex Osmocom { get; }

    [GeneratedRegex("(?<utc>[0-9]{8}T[0-9]{6})Z_(?<hertz>[0-9]+)_", Options)]
    private static partial Regex Kiwi { get; }

    [GeneratedRegex("satnogs_[0-9]+_(?<utc>[0-9]{4}(-[0-9]{2}){2}T[0-9]{2}(-[0-9]{2}){2})", Options)]
    private static partial Regex SatNogs { get; }

    /// <summary>SDR#, HDSDR, SDRuno and hackrf_transfer.</summary>
    [GeneratedRegex(@"(?<![0-9])(?<utc>[0-9]{8}[_T][0-9]{6})Z(?!\p{L})", Options)]
    private static partial Regex MarkedUtc { get; }

    /// <summary>The rule of rtl_433. What follows a decimal comma is no number of its own.</summary>
    [GeneratedRegex(@"(?<![\p{L}0-9]|[0-9][.,])(?<number>[0-9]+(\.[0-9]+)?)(?<unit>[kMG]?(Hz|sps)|M|k)(?![\p{L}0-9])", Options)]
    private static partial Regex Quantity { get; }

    [GeneratedRegex(@"(?<![\p{L}0-9])((?<iq>IQ|RF|baseband)|AF|audio)(?![\p{L}0-9])", Options)]
    private static partial Regex Word { get; }

    /// <summary>Offers whatever the name gives.</summary>
    public static void Describe(Recording recording, string name)
    {
        foreach (GroupCollection groups in Writers.Select(writer => writer.Match(name).Groups))
        {
            DateTimeOffset? start = Time(groups["utc"].Value)?.AddMilliseconds(Number(groups["ms"].Value) ?? 0);
            recording.Offer(Source, Number(groups["rate"].Value), Number(groups["hertz"].Value), start);
        }

        ILookup<bool, double?> quantities = Quantity.Matches(name).ToLookup(
            match => match.Groups["unit"].Value.ToLowerInvariant() is "k" or [.., 's'],
            match => Number(match.Groups["number"].Value + char.ToLowerInvariant(match.Groups["unit"].Value[0]) switch
            {
                'k' => "e3",
                'm' => "e6",
                'g' => "e9",
                _ => "",
            }));
        double? Only(bool isRate) => quantities[isRate].Distinct().ToArray() is [var only] ? only : null;
        recording.Offer(Source, Only(isRate: true), Only(isRate: false));
    }

    /// <summary>Older versions of SatDump give IQ the extensions of real samples.</summary>
    public static SampleFormat? FormatOf(string name) => SampleFormat.OfExtension(name) is SampleFormat format
        ? format with { IsComplex = format.IsComplex || SatDump.IsMatch(name) }
        : Gqrx.Match(name).Groups["rate"].Success ? SampleFormat.Cf32 : null;

    /// <summary>True if a word in it means IQ, false if one means audio.</summary>
    public static bool? SaysIq(string name) =>
        Word.Matches(name) is { Count: > 0 } words ? words.Any(word => word.Groups["iq"].Success) : null;

    private static double? Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) && value < 1e15 ? value : null;

    private static DateTimeOffset? Time(string text) => DateTimeOffset.TryParseExact(
        string.Concat(text.Where(char.IsAsciiDigit)), "yyyyMMddHHmmss", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal,
        out var time)
        && time.Year < 9000 ? time : null;
}
