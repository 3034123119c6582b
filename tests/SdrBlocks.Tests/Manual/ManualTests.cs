using System.Text.RegularExpressions;
using SdrBlocks.Cli;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Manual;

/// <summary>What the README and the manual show must be what the product does.</summary>
public sealed class ManualTests
{
    private static readonly Page Readme = new("README.md");

    /// <summary>A page's blocks of YAML. The one that needs a plug-in is run by <see cref="PackageTests"/>.</summary>
    public static TheoryData<string, int> Examples =>
    [
        .. from page in Page.All
           where page.Name != "docs/writing-a-block.md"
           from index in Enumerable.Range(0, page.Blocks("yaml").Length)
           select (page.Name, index),
    ];

    [Fact]
    public void The_first_command_prints_what_the_readme_shows()
    {
        string[] arguments = Readme.Commands.First().Split(" -- ")[1].Split(' ');
        Assert.Equal(Readme.Blocks("text")[0], Tool.Execute(Tool.Executable, arguments, folder: Paths.InRepository("")).Succeeded().Output);
    }

    [Fact]
    public void The_readme_equalises_an_array_in_ten_lines()
    {
        string program = Assert.Single(Readme.Blocks("csharp"));
        Assert.Equal(Read("samples/EqualiseArray/Program.cs"), program);
        Assert.Equal([program], new Page("packaging/README.md").Blocks("csharp"));
        Assert.InRange(program.Count(character => character == '\n'), 1, 10);
        Assert.Equal("01101100", Tool.Execute(Tool.Beside("EqualiseArray"), []).Succeeded().Output.Trim());
        Assert.EndsWith(
            "SdrBlocks.Core.csproj",
            Assert.Single(Regex.Matches(Read("samples/EqualiseArray/EqualiseArray.csproj"), "Include=\"(.*)\"")).Groups[1].Value);
    }

    [Fact]
    public void The_library_page_shows_a_program_that_decodes()
    {
        var page = new Page("docs/library.md");
        Assert.Equal([Read("samples/FeedGraph/Program.cs"), Read("samples/FeedGraph/SwapBlock.cs")], page.Blocks("csharp"));
        Assert.Equal(
            page.Blocks("text")[0],
            Tool.Execute(Tool.Beside("FeedGraph"), [Paths.InRepository("recordings/gsm-bcch.sigmf-data")]).Succeeded().Output,
            ignoreLineEndingDifferences: true);
    }

    [Fact]
    public void A_block_of_ones_own_takes_thirty_lines_with_its_flowgraph_and_commands()
    {
        var page = new Page("docs/writing-a-block.md");
        Assert.Equal([Read("samples/Plugin/BlankerBlock.cs")], page.Blocks("csharp"));
        Assert.InRange(page.Fences.Sum(fence => fence.Text.Count(character => character == '\n')), 1, 30);
    }

    [Fact]
    public void The_block_reference_is_current() => Assert.True(
        Read("docs/blocks.md") == Tool.Run("blocks", "--markdown").Succeeded().Output.ReplaceLineEndings("\n"),
        "Run: dotnet run --project src/SdrBlocks.Cli -- blocks --markdown > docs/blocks.md");

    [Theory]
    [MemberData(nameof(Examples))]
    public void An_example_file_is_valid(string page, int index)
    {
        string text = new Page(page).Blocks("yaml")[index];
        using var folder = new TemporaryFolder();
        if (Regex.IsMatch(text, "^receivers:", RegexOptions.Multiline))
        {
            folder.Write("qpsk-multipath.yaml", Read("waveforms/qpsk-multipath.yaml"));
            string file = folder.Write("example.yaml", $"{text}quick: {{ bits: 10k }}");
            Outcome outcome = Tool.Run("sweep", file, "--quick", "--json").Succeeded();
            Assert.Equal(text.Contains("waveform:") ? 2 : 3, outcome.Json.DistinctBy(row => row.Text("curve")).Count());
        }
        else if (Regex.IsMatch(text, "^(chain|blocks|waveform|transmitters):", RegexOptions.Multiline))
        {
            Tool.Run("check", folder.Write("example.yaml", text)).Succeeded();
        }
        else
        {
            // It is a part of a flowgraph: a piece of a chain, or a burst.
            string blocks = text.StartsWith('-') ? text : $"- burst-finder:\n    burst:\n{Regex.Replace(text, "(?m)^", "      ")}\n";
            Assert.NotEmpty(Flowgraph.Parse($"chain:\n- input\n{blocks}- output", page, Library.Catalog).Blocks);
        }
    }

    [Fact]
    public void Every_link_leads_somewhere() => Assert.Empty(
        from page in Page.All
        from link in page.Links
        where !link.StartsWith("https://", StringComparison.Ordinal)
        let parts = link.Split('#')
        let target = parts[0] == "" ? page.Name : Path.Combine(Path.GetDirectoryName(page.Name), parts[0])
        where !Path.Exists(Paths.InRepository(target)) || (parts.Length > 1 && !new Page(target).Anchors.Contains(parts[1]))
        select $"{page.Name}: {link}");

    [Fact]
    public void The_readme_leads_to_every_page() => Assert.Empty(
        Page.All.Select(page => page.Name).Where(name => name.StartsWith("docs/", StringComparison.Ordinal)).Except(Readme.Links));

    /// <summary>These take minutes, so they are not run. The receivers' tests run the scorers on fewer frames.</summary>
    [Fact]
    public void Every_script_that_measures_a_figure_exists() => Assert.Empty(
        from page in Page.All
        from script in page.Commands.Select(command => command.Split(' ')[0])
        where script.StartsWith("benchmarks/", StringComparison.Ordinal) && !File.Exists(Paths.InRepository(script))
        select $"{page.Name}: {script}");

    [Fact]
    public void The_sample_recordings_come_from_their_commands()
    {
        using var folder = new TemporaryFolder();
        foreach (string command in new Page("recordings/README.md").Commands)
        {
            Tool.Execute(Tool.Executable, command.Split(' ')[1..], folder: folder.Root).Succeeded();
        }

        // Another vector width rounds a few samples the other way.
        Assert.Equal(Directory.GetFiles(Paths.InRepository("recordings"), "*.sigmf-*").Length, folder.Names.Count());
        Assert.All(folder.Names, name =>
        {
            (byte[] shipped, byte[] made) = (File.ReadAllBytes(Paths.InRepository($"recordings/{name}")), File.ReadAllBytes(folder[name]));
            Assert.Equal(shipped.Length, made.Length);
            Assert.InRange(shipped.Zip(made).Count(pair => pair.First != pair.Second), 0, shipped.Length / 100);
        });
    }

    private static string Read(string file) => File.ReadAllText(Paths.InRepository(file));
}
