using System.Text.RegularExpressions;
using System.Threading.Channels;
using PuppeteerSharp;
using SdrBlocks.IO;
using SdrBlocks.Monitor;
using SdrBlocks.Satellite;
using Frame = SdrBlocks.Runtime.Frame;

namespace SdrBlocks.Tests.Watching;

/// <summary>The monitor as a browser shows it.</summary>
public sealed class PageTests(Browser browser) : IClassFixture<Browser>
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private static Task<string[]> TextsAsync(IPage page, string selector) => page.EvaluateFunctionAsync<string[]>(
        "selector => [...document.querySelectorAll(selector)].map(element => element.textContent)", selector);

    private static async Task UntilAsync(IPage page, string id, string text) => await page.WaitForFunctionAsync(
        "(id, text) => document.getElementById(id).textContent.includes(text)", id, text);

    /// <summary>The pixels of a canvas that have about one of the page's colours.</summary>
    private static Task<int> PixelsAsync(IPage page, string id, string colour) => page.EvaluateFunctionAsync<int>(
        """
        (id, colour) => {
          const canvas = document.getElementById(id), { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
          const wanted = getComputedStyle(canvas).getPropertyValue(`--${colour}`).match(/\w\w/g).map(hex => parseInt(hex, 16));
          return data.filter((_, at) => at % 4 === 0 && wanted.every((part, index) => Math.abs(data[at + index] - part) < 70)).length;
        }
        """,
        id,
        colour);

    [Theory]
    [InlineData("gsm-bcch")]
    [InlineData("qpsk-link")]
    [InlineData("qpsk-multipath")]
    [InlineData("satellite")]
    public async Task Every_panel_shows_the_run(string name)
    {
        await using MonitorServer server = await MonitorServer.StartAsync();
        using Graph graph = Scene.Of(name).Build();
        List<Frame> frames = [];
        graph.Received += frames.Add;
        server.Watch(graph, name);
        await graph.RunAsync(Token);

        IPage page = await browser.OpenAsync(server.Address);
        await UntilAsync(page, "state", "ended");
        Assert.NotEmpty(frames);
        Assert.Equal(
            frames.Where(frame => frame.Ok).Reverse().Select(frame => Convert.ToHexStringLower(frame.Content.Span)),
            await TextsAsync(page, "#frames .hex"));
        Assert.All(graph.Report().Zip(await TextsAsync(page, "#graph tbody tr")), row => Assert.StartsWith(row.First.Name, row.Second));
        Assert.Equal(graph.Report().Count, (await TextsAsync(page, "#graph circle")).Length);
        foreach (string canvas in (string[])["spectrum", "waterfall", "symbols", "taps", "llrs"])
        {
            Assert.True(await PixelsAsync(page, canvas, "signal") > 60, $"The canvas {canvas} is empty.");
        }

        Assert.InRange(await PixelsAsync(page, "waterfall", "good"), 100, int.MaxValue);
        Assert.Empty(browser.Faults);
    }

    [Fact]
    public async Task Frames_appear_as_they_come_and_what_they_say_stays_text()
    {
        const string Markup = "<img src=x onerror=alert(1)>", Hostile = $"{Markup}\u001b[2J\u202e", Shown = $@"{Markup}\u001b[2J\u202e";
        await using MonitorServer server = await MonitorServer.StartAsync();
        using var graph = new Graph();
        var air = Channel.CreateUnbounded<ReadOnlyMemory<Frame>>();
        graph.From(air.Reader, new(0)).To(new OutputBlock { Id = Hostile, Path = OutputBlock.Nowhere });
        server.Watch(graph, Hostile, Hostile);
        server.Note(Hostile);
        Task running = graph.RunAsync(Token);

        IPage page = await browser.OpenAsync(server.Address);
        await UntilAsync(page, "state", "running");
        Assert.Empty(await TextsAsync(page, "#frames .hex"));
        var frame = new Frame(1.5, "<b>"u8.ToArray()) { Fields = new SatelliteFields("9k6") { Source = Hostile } };
        air.Writer.TryWrite(new[] { frame, frame with { Time = 2, Ok = false } });
        await UntilAsync(page, "failed", "1");
        await UntilAsync(page, "frames", Shown);
        Assert.Equal([Shown, Shown, Shown], await TextsAsync(page, "#title, #input, #notes li"));
        Assert.StartsWith(Shown, (await TextsAsync(page, "#graph .block"))[1]);
        await page.ClickAsync("#frames .hex");
        Assert.Equal(["3c623e\n<b>"], await TextsAsync(page, "#frames .hex"));
        await page.ClickAsync("#show-failed");
        Assert.Single(await TextsAsync(page, "#frames .failed"));
        Assert.Empty(await TextsAsync(page, "img, b"));
        Assert.Empty(browser.Faults);
        air.Writer.Complete();
        await running;
    }

    [Fact]
    public async Task A_live_inputs_losses_show()
    {
        await using MonitorServer server = await MonitorServer.StartAsync();
        using var graph = new Graph();
        graph.From(new LossyRadio()).To(new OutputBlock { Path = OutputBlock.Nowhere });
        server.Watch(graph, "radio");
        await graph.RunAsync(Token);

        IPage page = await browser.OpenAsync(server.Address);
        await UntilAsync(page, "state", "ended");
        Assert.Equal(["1.5k", "1.5k"], await TextsAsync(page, "#dropped.bad, #graph td.bad"));
        Assert.Empty(browser.Faults);
    }

    [Fact]
    public async Task The_tool_serves_the_page_until_it_is_stopped_and_the_page_says_why_nothing_decoded()
    {
        Tool.Require("chromium");
        using var folder = new TemporaryFolder();
        string name = folder.Write("<i>\u001b[2J.cs16", File.ReadAllBytes(Paths.InRepository("recordings/qpsk-link.sigmf-data")));
        using var tool = new Running(Tool.Executable, ["run", "qpsk-link", name, "--sample-rate", "120k", "--swap-iq", "--monitor"]);
        tool.Until(() => tool.Errors.Contains("until Ctrl-C"));

        IPage page = await browser.OpenAsync(new(Regex.Match(tool.Errors, @"http://127\.0\.0\.1:\d+/").Value));
        await UntilAsync(page, "notes", "I and Q are swapped");
        Assert.EndsWith(@"<i>\u001b[2J.cs16", (await TextsAsync(page, "#input"))[0]);
        Outcome outcome = tool.Stop().Succeeded();
        Assert.Contains("No frame passed. Likely causes:\n  I and Q are swapped", outcome.Errors);
        Assert.DoesNotContain('\u001b', outcome.Errors);
        await UntilAsync(page, "state", "disconnected");
    }

    private sealed record LossyRadio : SignalInputBlock
    {
        protected override Intake CreateIntake() => new Losing();

        private sealed class Losing() : Intake("radio", new(48e3))
        {
            public override bool IsLive => true;

            public override void Run(Feed feed)
            {
                feed.Write(new float[2000]);
                feed.Skip(1500);
                feed.Write(new float[2000]);
            }

            public override void Close()
            {
            }
        }
    }
}
