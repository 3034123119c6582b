using System.CommandLine;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Cli;

/// <summary>Words the parser's complaints as the tool's own, with the nearest name for a misspelt one.</summary>
internal static class ArgumentErrors
{
    public static BadInputException Explain(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string? unmatched = parsed.UnmatchedTokens.Count > 0 ? parsed.UnmatchedTokens[0] : null;
        return unmatched is not null && IsOption(unmatched) ? UnknownOption(command, unmatched)
            : unmatched is not null && command is RootCommand
                ? new(
                    $"sdrblocks: There is no command '{unmatched}'. "
                    + $"{Names.Suggest(unmatched, command.Subcommands.Select(known => known.Name))}")
            : new($"sdrblocks: {parsed.Errors[0].Message} See --help.");
    }

    /// <summary>The parser takes a mistyped option for a file.</summary>
    public static void RefuseOptions(Command command, IEnumerable<string> arguments)
    {
        if (arguments.FirstOrDefault(argument => IsOption(argument) && !File.Exists(argument)) is string option)
        {
            throw UnknownOption(command, option);
        }
    }

    private static bool IsOption(string argument) => argument is ['-', _, ..];

    private static BadInputException UnknownOption(Command command, string option) =>
        new(
            $"sdrblocks: There is no option '{option}'. "
            + $"{Names.Suggest(option.Split('=')[0], command.Options.Select(known => known.Name))}");
}
