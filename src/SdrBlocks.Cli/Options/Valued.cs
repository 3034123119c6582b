using System.CommandLine;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Options;

/// <summary>Options that take a value.</summary>
internal static class Valued
{
    public static Option<string> One(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<string[]> Many(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<bool> Json() => new("--json") { Description = "Prints one JSON object a line, and nothing else." };

    public static void AddAll(this Command command, params IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            command.Options.Add(option);
        }
    }

    /// <summary>Those of some options that the user has written.</summary>
    public static Option[] Given(this ParseResult parsed, params IEnumerable<Option> options) =>
        [.. options.Where(option => parsed.GetResult(option) is { Implicit: false })];

    /// <summary>Splits each NAME=VALUE of an option.</summary>
    public static IEnumerable<(string Name, string Value)> Pairs(this ParseResult parsed, Option<string[]> option) =>
        (parsed.GetValue(option) ?? [])
            .Select(pair => Split(pair) ?? throw new BadInputException($"{option.Name} {pair}: Write it as {option.HelpName}."));

    /// <summary>Those pairs, of which the last of each name counts.</summary>
    public static Dictionary<string, string> Settings(this ParseResult parsed, Option<string[]> option) =>
        parsed.Pairs(option).GroupBy(pair => pair.Name).ToDictionary(pairs => pairs.Key, pairs => pairs.Last().Value);

    /// <summary>A number as flowgraphs write it, or null if the option is absent.</summary>
    public static double? Number(this ParseResult parsed, Option<string> option) => parsed.Read(option, Numbers.Parse);

    /// <summary>A value whose parser throws a <see cref="FormatException"/>, or null if the option is absent.</summary>
    public static T? Read<T>(this ParseResult parsed, Option<string> option, Func<string, T> parse)
        where T : struct
    {
        try
        {
            return parsed.GetValue(option) is string text ? parse(text) : null;
        }
        catch (FormatException failure)
        {
            throw new BadInputException($"{option.Name} {parsed.GetValue(option)}: {failure.Message}", failure);
        }
    }

    /// <summary>Sets a block's main parameter from VALUE, and any others from the rest of VALUE?NAME=VALUE&amp;NAME=VALUE.</summary>
    public static TBlock WithQuery<TBlock>(this TBlock block, string key, string text, string source)
        where TBlock : Block
    {
        string[] parts = text.Split('?', 2);
        return parts[1..].SelectMany(query => query.Split('&', StringSplitOptions.RemoveEmptyEntries))
            .Select(pair => Split(pair) ?? (pair, "true"))
            .Aggregate(block.With(key, parts[0], source), (set, pair) => set.With(pair.Item1, pair.Item2, source));
    }

    private static (string, string)? Split(string pair) =>
        pair.Split('=', 2) is [{ Length: > 0 } name, string value] ? (name, value) : null;
}
