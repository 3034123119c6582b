using System.CommandLine;

namespace SdrBlocks.Cli.Options;

/// <summary>What ber and analyze share: a channel, and options that are read by the rules of experiment files.</summary>
internal sealed class ChannelOptions
{
    public Option<string> Taps { get; } =
        Valued.One("--taps", "A,B,...", "The channel, such as 0.8,0.3+0.4j; it is scaled to unit energy.");

    public Option<string> Modulation { get; } = Valued.One("--modulation", "NAME", "bpsk (the default), qpsk, 8psk, 16qam or 64qam.");

    /// <summary>An option as a setting of that key, if it is given.</summary>
    public static (string Key, string Text, string Source)[] Given(
        ParseResult parsed, Option<string> option, string key, bool isList = false) =>
        parsed.GetValue(option) is string text
            ? [(key, isList || key is "taps" or "constellation" ? Listed(text) : text, option.Name)]
            : [];

    public static IEnumerable<(string Key, string Text, string Source)> Settings(ParseResult parsed, Option<string[]> option) =>
        parsed.Pairs(option).Select(pair => (pair.Name, Listed(pair.Value), $"{option.Name} {pair.Name}"));

    /// <summary>A list needs no brackets here.</summary>
    private static string Listed(string text) => text.Contains(',') && text is not ['[' or '{', ..] ? $"[{text}]" : text;
}
