using System.Text.RegularExpressions;

namespace SdrBlocks.Tests.Manual;

/// <summary>A fenced block of a page. <paramref name="Lead"/> is the text between it and the block before.</summary>
internal sealed record Fence(string Language, string Text, string Lead)
{
    /// <summary>Its lines as a shell reads them, without comments.</summary>
    public string[] Commands => Regex.Replace(Text, @"\\\n *| +# .*", "").Split('\n', StringSplitOptions.RemoveEmptyEntries);
}

/// <summary>A Markdown file, by its path in the repository.</summary>
internal sealed record Page(string Name)
{
    private const string FencePattern = @"^```(\w*)\n(.*?)^```$";
    private const RegexOptions AcrossLines = RegexOptions.Singleline | RegexOptions.Multiline;

    public static IEnumerable<Page> All =>
        from folder in (string[])["", "docs", "packaging", "recordings", "benchmarks/peers", "tests/standins"]
        where Directory.Exists(Paths.InRepository(folder))
        from file in Directory.GetFiles(Paths.InRepository(folder), "*.md").Order()
        select new Page(Path.GetRelativePath(Paths.InRepository(""), file).Replace('\\', '/'));

    public string Text => File.ReadAllText(Paths.InRepository(Name));

    public Fence[] Fences =>
        [.. Regex.Split(Text, FencePattern, AcrossLines).Chunk(3).SkipLast(1).Select(parts => new Fence(parts[1], parts[2], parts[0]))];

    public IEnumerable<string> Commands => Fences.Where(fence => fence.Language == "sh").SelectMany(fence => fence.Commands);

    public IEnumerable<string> Links =>
        Regex.Matches(Prose, @"(?:(?<!\\)\]\(|src="")([^)""]+)").Select(match => match.Groups[1].Value);

    public IEnumerable<string> Anchors => Regex.Matches(Prose, "^#+ (.*)", RegexOptions.Multiline)
        .Select(match => Regex.Replace(match.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-'));

    private string Prose => Regex.Replace(Text, FencePattern, "", AcrossLines);

    public string[] Blocks(string language) => [.. Fences.Where(fence => fence.Language == language).Select(fence => fence.Text)];

    /// <summary>What the page shows as a command's output: a block of text right after the block that the command ends.</summary>
    public string OutputOf(string command) => Fences.Zip(Fences.Skip(1))
        .Where(pair => pair.First.Commands[^1] == command && pair.Second.Language == "text" && string.IsNullOrWhiteSpace(pair.Second.Lead))
        .Select(pair => pair.Second.Text).FirstOrDefault();
}
