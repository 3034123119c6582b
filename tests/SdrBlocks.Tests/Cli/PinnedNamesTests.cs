using System.CommandLine;
using System.Text.RegularExpressions;
using SdrBlocks.Cli;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Analysis;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Cli;

/// <summary>
/// Users' files and scripts hold these names, so none may go. Each line of PinnedNames.txt is a place and the names that it takes.
/// With SDRBLOCKS_PIN_NAMES set, this test adds new names to that file; it never removes one.
/// </summary>
public sealed class PinnedNamesTests
{
    private static readonly string PinnedFile = Paths.InRepository("tests/SdrBlocks.Tests/Cli/PinnedNames.txt");

    [Fact]
    public void No_command_option_block_or_key_goes_and_each_new_one_is_pinned()
    {
        (string Place, string Name)[] present = [.. Commands(), .. Flowgraphs(), .. Experiments()];
        if (Environment.GetEnvironmentVariable("SDRBLOCKS_PIN_NAMES") is not null)
        {
            File.WriteAllText(PinnedFile, Write(Pinned().Union(present)));
        }

        string gone = Write(Pinned().Except(present)), added = Write(present.Except(Pinned()));
        Assert.True(gone == "", $"These names must keep working:\n{gone}");
        Assert.True(added == "", $"Pin these names: run this test with SDRBLOCKS_PIN_NAMES=1.\n{added}");
    }

    private static IEnumerable<(string, string)> Pinned() =>
        from line in File.ReadAllLines(PinnedFile)
        let parts = line.Split(": ")
        from name in parts[1].Split(' ')
        select (parts[0], name);

    private static string Write(IEnumerable<(string Place, string Name)> names) => string.Concat(names
        .GroupBy(entry => entry.Place, entry => entry.Name).OrderBy(place => place.Key, StringComparer.Ordinal)
        .Select(place => $"{place.Key}: {string.Join(' ', place.Distinct().Order(StringComparer.Ordinal))}\n"));

    /// <summary>The help says which commands the tool really offers.</summary>
    private static IEnumerable<(string, string)> Commands() =>
    [
        .. Regex.Matches(Tool.Run("--help").Succeeded().Output.Split("Options:")[^1], @"^  ([-a-z]{3,})", RegexOptions.Multiline)
            .Select(listed => ("sdrblocks", listed.Groups[1].Value)),
        .. from type in typeof(Library).Assembly.GetTypes()
           where type.IsSubclassOf(typeof(Command)) && type.GetConstructor([]) is not null
           let command = (Command)Activator.CreateInstance(type)
           from option in command.Options
           select ($"sdrblocks {command.Name}", option.Name),
    ];

    private static IEnumerable<(string, string)> Flowgraphs() =>
    [
        .. FlowgraphSchema.Of(Library.Catalog)["properties"].AsObject().Select(key => ("flowgraph file", key.Key)),
        .. Library.Catalog.Blocks.Values.SelectMany(block => KeysOf($"block {block.Name}", block.Type).Append(("blocks", block.Name))),
        .. Library.FlowgraphNames.SelectMany(name => Library.Load(name).Parameters
            .Select(parameter => ($"flowgraph {name}", parameter.Name)).Append(("flowgraphs", name))),
    ];

    private static IEnumerable<(string, string)> Experiments() =>
    [
        .. SdrBlocks.Cli.Experiments.Shipped.Select(name => ("experiments", name)),
        .. Experiment.Keys.Select(key => ("experiment file", key)),
        .. KeysOf("experiment stop", typeof(StopRule)),
        .. KeysOf("experiment transmitter", typeof(TransmitterSettings)),
        .. KeysOf("experiment channel", typeof(ChannelSettings)),
        .. KeysOf("experiment channel of a waveform", typeof(PathSettings)),
        .. KeysOf("experiment receivers", typeof(ReceiverSettings)),
        .. KeysOf("experiment whitening", typeof(WhiteningStudy)),
        .. KeysOf("analysis", typeof(AnalysisSettings)),
    ];

    /// <summary>The keys of a group and all that lies inside them, or the names of a choice.</summary>
    private static IEnumerable<(string, string)> KeysOf(string place, Type type) =>
        (ValueBinder.ElementOf(type) ?? ValueBinder.EntryOf(type)) is Type item ? KeysOf(place, item)
        : ParameterDefinition.IsGroup(type)
            ? ParameterDefinition.Of(type).SelectMany(key => KeysOf($"{place}.{key.Name}", key.Type).Append((place, key.Name)))
            : ParameterDefinition.NamedValues(type).Select(choice => (place, choice.Name));
}
