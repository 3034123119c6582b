using System.CommandLine;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

/// <summary>What run and check share: a flowgraph, its settings and its inputs.</summary>
internal abstract class FlowgraphCommand : Command
{
    private readonly Argument<string> _flowgraph = new("FLOWGRAPH")
    {
        Description = "A YAML file, or a name that 'sdrblocks blocks' lists.",
    };
    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "A raw or SigMF recording, or - for standard input; one for each input block.",
    };
    private readonly Option<string[]> _set =
        Valued<string[]>("--set", "NAME=VALUE", "Sets a parameter of the flowgraph, or of a block as BLOCK.NAME.");
    private readonly Option<string> _format =
        Valued<string>("--format", "cf32|cs16|cs8|cu8", "How the input's samples are stored.");
    private readonly Option<string> _sampleRate =
        Valued<string>("--sample-rate", "RATE", "The input's samples a second, such as 2.4M.");
    private readonly Option<string> _centerFrequency =
        Valued<string>("--center-frequency", "HZ", "The radio frequency at the input's centre.");
    private readonly Option<string> _startTime =
        Valued<string>("--start-time", "TIME", "When the input began, such as 2026-03-11T18:45:02Z.");

    protected FlowgraphCommand(string name, string description)
        : base(name, description)
    {
        Arguments.Add(_flowgraph);
        Arguments.Add(_inputs);
        foreach (Option option in (Option[])[_set, .. InputOptions, Json])
        {
            Options.Add(option);
        }
    }

    protected Option<bool> Json { get; } = new("--json") { Description = "Prints one JSON object a line, and nothing else." };

    private Option<string>[] InputOptions => [_format, _sampleRate, _centerFrequency, _startTime];

    protected static Option<T> Valued<T>(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    /// <summary>Splits each NAME=VALUE of an option.</summary>
    protected static IEnumerable<(string Name, string Value)> Pairs(ParseResult parsed, Option<string[]> option) =>
        (parsed.GetValue(option) ?? []).Select(pair => pair.Split('=', 2) is [{ Length: > 0 } name, string value]
            ? (name, value)
            : throw new BadInputException($"{option.Name} {pair}: Write it as {option.HelpName}."));

    /// <summary>Opens the flowgraph's file, if it has one, so that no output can replace it.</summary>
    protected FileStream? HoldFile(ParseResult parsed) =>
        new FileInfo(parsed.GetRequiredValue(_flowgraph)) is { Exists: true, Length: > 0 } file ? TextFile.OpenRead(file.FullName) : null;

    /// <summary>Loads the flowgraph, and gives each of its input blocks what the command line says.</summary>
    protected (Flowgraph Flowgraph, Func<Block, Block> WithInput) Load(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(_flowgraph);
        string[] paths = parsed.GetValue(_inputs) ?? [];
        ArgumentErrors.RefuseOptions(this, paths.Prepend(name));
        SampleFormat? format = Read(parsed, _format, SampleFormat.Parse);
        double? sampleRate = Read<double?>(parsed, _sampleRate, text => Numbers.Parse(text) is > 0 and <= StreamFormat.MaxRate and double rate
            ? rate
            : throw new FormatException($"It must be above 0 and at most {Numbers.Format(StreamFormat.MaxRate)}."));
        double? centerFrequency = Read<double?>(parsed, _centerFrequency, text => Numbers.Parse(text));
        DateTimeOffset? startTime = Read<DateTimeOffset?>(parsed, _startTime, text => Times.Parse(text));

        Flowgraph flowgraph = Library.Load(
            name, Pairs(parsed, _set).GroupBy(pair => pair.Name).ToDictionary(pairs => pairs.Key, pairs => pairs.Last().Value));
        List<string?> inputs = [.. flowgraph.Blocks.OfType<InputBlock>().Select(input => input.Id)];
        if (paths.Length > inputs.Count)
        {
            throw new BadInputException($"{paths[inputs.Count]}: This input is one too many; {flowgraph.Name} takes {inputs.Count}.");
        }

        if (inputs.Count == 0 && InputOptions.FirstOrDefault(option => parsed.GetValue(option) is not null) is { } unused)
        {
            throw new BadInputException(
                $"{unused.Name}: That describes an input, and {flowgraph.Name} has none. Its parameters are set with --set.");
        }

        return (flowgraph, block => block is not InputBlock input ? block : input with
        {
            Path = paths.ElementAtOrDefault(inputs.IndexOf(input.Id)) ?? input.Path,
            Format = format ?? input.Format,
            SampleRate = sampleRate ?? input.SampleRate,
            CenterFrequency = centerFrequency ?? input.CenterFrequency,
            StartTime = startTime ?? input.StartTime,
        });
    }

    private static T? Read<T>(ParseResult parsed, Option<string> option, Func<string, T> parse)
    {
        string? text = parsed.GetValue(option);
        try
        {
            return text is null ? default : parse(text);
        }
        catch (FormatException failure)
        {
            throw new BadInputException($"{option.Name} {text}: {failure.Message}", failure);
        }
    }
}
