using System.Text.RegularExpressions;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Cli.Reports;

/// <summary>The manual's page of blocks, in Markdown. A group of settings or a list of names that blocks share is written once.</summary>
internal sealed partial class BlockReference(IEnumerable<BlockDefinition> blocks, IEnumerable<(string Name, string Summary)> flowgraphs)
{
    private const string Introduction = """
        # Block reference

        `sdrblocks blocks --markdown > docs/blocks.md` makes this page from the blocks' definitions; `sdrblocks describe NAME`
        prints one entry.
        In C#, the block `frequency-shift` is the record `FrequencyShiftBlock`, and its keys are that record's properties.
        [Flowgraphs](flowgraphs.md#values) says how values are written, and the [waveform reference](waveform-reference.md#coding) has the
        coding steps. Where a key has no default, it is off or the block chooses.
        """;

    public static string? RangeOf(ParameterDefinition parameter) =>
        parameter.Limits is { } limits ? $"{Numbers.Format(limits.Least)} to {Numbers.Format(limits.Most)}" : null;

    public IEnumerable<string> Lines()
    {
        IGrouping<string, BlockDefinition>[] packages =
            [.. blocks.GroupBy(block => block.Type.Assembly.GetName().Name!).OrderBy(package => package.Key, StringComparer.Ordinal)];
        ParameterDefinition[] shared =
            [.. blocks.SelectMany(block => Shared(block.Parameters)).DistinctBy(each => each.Type).OrderBy(Title, StringComparer.Ordinal)];
        return
        [
            .. Introduction.ReplaceLineEndings("\n").Split('\n'),
            .. Table(["package", "blocks"], packages.Select(IndexRow)),
            .. packages.SelectMany(package => Heading(2, package.Key).Concat(package.SelectMany(Entry))),
            .. Heading(2, "Groups and names"),
            .. shared.SelectMany(Entry),
            .. Heading(2, "Shipped flowgraphs"),
            .. Table(["name", "does"], flowgraphs.Select(flowgraph => new[] { $"`{flowgraph.Name}`", Escape(flowgraph.Summary) })),
        ];
    }

    private static string[] IndexRow(IGrouping<string, BlockDefinition> package) =>
        [$"`{package.Key}`", string.Join(", ", package.Select(block => Link(block.Name)))];

    private static IEnumerable<ParameterDefinition> Shared(IEnumerable<ParameterDefinition> parameters) =>
        parameters.Where(IsShared).SelectMany(parameter => Shared(parameter.Members).Prepend(parameter));

    private static bool IsShared(ParameterDefinition parameter) => parameter.Members.Count + parameter.Choices.Count > 0;

    private static string Title(ParameterDefinition shared) => $"{shared.Type.Name} {(shared.Choices.Count > 0 ? "names" : "keys")}";

    private static IEnumerable<string> Entry(BlockDefinition block) =>
    [
        .. Heading(3, block.Name),
        "",
        (block.Signature is string signature ? $"*{signature}.* " : "") + Escape($"{block.Summary} {block.Remarks}".TrimEnd()),
        .. Keys(block.Parameters),
    ];

    private static IEnumerable<string> Entry(ParameterDefinition shared) =>
    [
        .. Heading(3, Title(shared)),
        .. Table(["name", "is"], shared.Choices.Select(choice => new[] { $"`{choice.Name}`", Escape(choice.Summary) })),
        .. Keys(shared.Members),
    ];

    private static IEnumerable<string> Keys(IEnumerable<ParameterDefinition> parameters) => Table(
        ["key", "is", "range", "default"],
        parameters.Select(parameter => new[]
        {
            $"`{parameter.Name}`",
            Escape(parameter.Summary),
            IsShared(parameter) ? Link(Title(parameter)) : Escape($"{RangeOf(parameter)} {parameter.Unit}".Trim()),
            parameter.IsRequired ? "required" : Escape(parameter.Default ?? ""),
        }));

    private static string[] Heading(int level, string text) => ["", $"{new string('#', level)} {text}"];

    private static string Link(string heading) => $"[{heading}](#{heading.ToLowerInvariant().Replace(' ', '-')})";

    private static IEnumerable<string> Table(string[] columns, IEnumerable<string[]> rows)
    {
        string[] lines = [.. rows.Prepend(columns).Select(cells => $"| {string.Join(" | ", cells)} |")];
        return lines.Length == 1 ? [] : ["", lines[0], string.Concat(columns.Select(_ => "|---")) + "|", .. lines[1..]];
    }

    private static string Escape(string text) => Markup().Replace(text, @"\$0");

    [GeneratedRegex(@"[\\`*_\[\]<|~$]")]
    private static partial Regex Markup();
}
