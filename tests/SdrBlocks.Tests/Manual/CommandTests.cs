namespace SdrBlocks.Tests.Manual;

/// <summary>Runs every command of the tool that the manual shows, page by page and in order.</summary>
public sealed class CommandTests
{
    /// <summary>The other pages' commands are run by <see cref="PackageTests"/> and <see cref="ManualTests"/>.</summary>
    public static TheoryData<string> Pages =>
    [
        .. Page.All.Where(page => CommandsOf(page).Any()).Select(page => page.Name)
            .Except(["docs/writing-a-block.md", "recordings/README.md"]),
    ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void The_commands_of_a_page_work(string name)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs the stand-ins for radios, which are for Linux.");
        var page = new Page(name);
        using var desk = new Desk(page);
        foreach (string command in CommandsOf(page))
        {
            Running tool = desk.Start(command);
            if (command.Contains("--monitor"))
            {
                tool.Until(() => tool.Errors.Contains("until Ctrl-C"));
                tool.Stop().Succeeded();
            }
            else if (!command.EndsWith('&'))
            {
                Outcome outcome = tool.Wait();
                Assert.True(outcome.ExitCode == 0, $"{command}\nExit {outcome.ExitCode}: {outcome.Errors}");
                if (page.OutputOf(command) is string shown)
                {
                    Assert.Contains(shown, outcome.Output);
                }
            }
        }
    }

    /// <summary>GNU Radio's sample needs its other half, with which <see cref="Pipelines.GnuRadioTests"/> runs it.</summary>
    private static IEnumerable<string> CommandsOf(Page page) =>
        page.Commands.Where(command => command.StartsWith("sdrblocks ", StringComparison.Ordinal) && !command.Contains("samples/GnuRadio"));
}
