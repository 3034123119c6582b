using PuppeteerSharp;

namespace SdrBlocks.Tests.Watching;

/// <summary>One headless Chromium, started when a test first needs it. It can reach nothing but 127.0.0.1.</summary>
public sealed class Browser : IAsyncDisposable
{
    private IBrowser _browser;
    private IPage _page;

    /// <summary>The page's errors, and whatever it asked of another server.</summary>
    public List<string> Faults { get; } = [];

    public async Task<IPage> OpenAsync(Uri address)
    {
        _page ??= await StartAsync();
        await _page.GoToAsync("about:blank");
        Faults.Clear();
        await _page.GoToAsync(address.ToString());
        return _page;
    }

    public async ValueTask DisposeAsync() => await (_browser?.DisposeAsync() ?? default);

    private async Task<IPage> StartAsync()
    {
        string name = Tool.Require("chromium");
        _browser = await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
                .Select(folder => Path.Join(folder, name)).First(File.Exists),
            DefaultViewport = new() { Width = 1280, Height = 800 },
            Timeout = (int)Tool.Patience.TotalMilliseconds,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync",
                "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",

                // Chromium will not start as root otherwise.
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            ],
        });
        IPage page = await _browser.NewPageAsync();
        page.DefaultTimeout = (int)Tool.Patience.TotalMilliseconds;
        page.PageError += (_, error) => Faults.Add(error.Message);
        page.Console += (_, line) => Faults.AddRange(line.Message.Type == ConsoleType.Error ? [line.Message.Text] : []);
        page.Request += (_, sent) => Faults.AddRange(new Uri(sent.Request.Url).Host is "127.0.0.1" or "" ? [] : [sent.Request.Url]);
        return page;
    }
}
