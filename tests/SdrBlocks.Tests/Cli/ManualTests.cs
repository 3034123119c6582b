using System.Text.RegularExpressions;

namespace SdrBlocks.Tests.Cli;

/// <summary>What the README and the manual show must be what the product does.</summary>
public sealed class ManualTests
{
    [Fact]
    public void The_first_command_prints_what_the_readme_shows()
    {
        string[] arguments = Fenced("README.md", "sh")[0].Split('\n')[0].Split(" -- ")[1].Split(' ');
        Assert.Equal(
            Fenced("README.md", "text")[0], Tool.Execute(Tool.Executable, arguments, folder: Paths.InRepository("")).Succeeded().Output);
    }

    [Fact]
    public void The_readme_equalises_an_array_in_ten_lines()
    {
        string program = Assert.Single(Fenced("README.md", "csharp"));
        Assert.Equal(Read("samples/EqualiseArray/Program.cs"), program);
        Assert.InRange(program.Count(character => character == '\n'), 1, 10);
        Assert.Equal("01101100", Tool.Execute(Tool.Beside("EqualiseArray"), []).Succeeded().Output.Trim());
        Assert.EndsWith(
            "SdrBlocks.Core.csproj",
            Assert.Single(Regex.Matches(Read("samples/EqualiseArray/EqualiseArray.csproj"), "Include=\"(.*)\"")).Groups[1].Value);
    }

    [Fact]
    public void The_library_page_shows_a_program_that_decodes()
    {
        Assert.Equal([Read("samples/FeedGraph/Program.cs"), Read("samples/FeedGraph/SwapBlock.cs")], Fenced("docs/library.md", "csharp"));
        Assert.Equal(
            "001-01, cell 22136",
            Tool.Execute(Tool.Beside("FeedGraph"), [Paths.InRepository("recordings/gsm-bcch.sigmf-data")]).Succeeded().Output.Trim());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void The_example_flowgraphs_are_valid(int index)
    {
        using var folder = new TemporaryFolder();
        Tool.Run("check", folder.Write("example.yaml", Fenced("docs/flowgraphs.md", "yaml")[index])).Succeeded();
    }

    [Fact]
    public void The_example_experiment_runs()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Tool.Run("sweep", folder.Write("example.yaml", Fenced("docs/experiments.md", "yaml")[0]), "--quick", "--json");
        Assert.Equal(3, outcome.Succeeded().Json.DistinctBy(row => row.Text("curve")).Count());
    }

    [Fact]
    public void The_sample_recordings_come_from_their_commands()
    {
        using var folder = new TemporaryFolder();
        foreach (string command in Fenced("recordings/README.md", "sh")[0].Trim().Split('\n'))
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

    private static string[] Fenced(string file, string language) =>
        [.. Regex.Matches(Read(file), $"```{language}\n(.*?)```", RegexOptions.Singleline).Select(match => match.Groups[1].Value)];
}
