using System.Diagnostics;
using System.Text.Json;
using SdrBlocks.Cli;

namespace SdrBlocks.Tests.Cli;

public sealed class CommandLineTests : IDisposable
{
    private static readonly string Gsm =
        Paths.InRepository("recordings/gsm-bcch.sigmf-meta"), Link = Paths.InRepository("recordings/qpsk-link.sigmf-meta");
    private static readonly byte[] LinkSamples = File.ReadAllBytes(Path.ChangeExtension(Link, ".sigmf-data"));
    private static readonly string[] FromPipe = ["run", "qpsk-link", "-", "--format", "cs16", "--sample-rate", "0.12M", "--json"];

    private static readonly Lazy<JsonElement[]> Listed = new(() => Tool.Run("blocks", "--json").Succeeded().Json);

    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string> Shipped => [.. Library.FlowgraphNames];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Frames_go_to_standard_output_and_the_funnel_to_standard_error()
    {
        Outcome outcome = Tool.Run("run", "gsm-bcch", Gsm, "--json", "--start-time", "2026-03-11 18:45:02").Succeeded();
        JsonElement si3 = outcome.Json[1];
        Assert.Equal(["SI2", "SI3", "SI4"], outcome.Json.Select(frame => frame.Text("type")));
        Assert.Equal(
            (104, 42, "001", "01", 4660, 22136),
            (si3.Number("fn"), si3.Number("bsic"), si3.Text("mcc"), si3.Text("mnc"), si3.Number("lac"), si3.Number("ci")));
        Assert.StartsWith("2026-03-11T18:45:02.258", si3.Text("utc"));
        Assert.Matches(@"gsm-finder +3 bursts.*\n +burst-receiver +3 frames.* 3 passed", outcome.Errors);
        Assert.DoesNotContain("warning", outcome.Errors);
    }

    [Fact]
    public void Standard_input_gives_what_the_file_gives()
    {
        Outcome fromFile = Tool.Run("run", "qpsk-link", Link, "--json").Succeeded();
        Assert.Equal(20, fromFile.Json.Length);
        Assert.Equal(fromFile.Output, Tool.Execute(Tool.Executable, FromPipe, LinkSamples).Succeeded().Output);
    }

    [Fact]
    public void Failed_frames_are_printed_only_on_request()
    {
        string[] wrongCheck = ["run", "qpsk-link", Link, "--json", "--set", "crc-check.name=CRC-16/ARC"];
        Assert.Empty(Tool.Run(wrongCheck).Succeeded().Output);
        Assert.Equal(Enumerable.Repeat(false, 20), Tool.Run([.. wrongCheck, "--failed"]).Json.Select(frame => frame.At("ok").GetBoolean()));
    }

    [Fact]
    public void Any_block_can_be_dumped_and_samples_can_be_replayed()
    {
        string[] blocks = ["fractional-sampler", "gsm-finder", "burst-receiver"];
        Outcome first =
            Tool.Run(["run", "gsm-bcch", Gsm, "--json", .. blocks.SelectMany(
                block => new[] { "--dump", $"{block}={_folder[block]}.sigmf-meta" })])
                .Succeeded();
        Assert.Equal(3 * 4 * 160 * 8, new FileInfo(_folder["gsm-finder.sigmf-data"]).Length);
        Assert.Equal(
            string.Concat(first.Json.Select(frame => frame.Text("hex"))),
            Convert.ToHexStringLower(File.ReadAllBytes(_folder["burst-receiver.sigmf-data"])));
        Assert.Equal(
            first.Json.Select(frame => frame.Text("hex")),
            Tool.Run("run", "gsm-bcch", _folder["fractional-sampler"], "--json").Json.Select(frame => frame.Text("hex")));
    }

    [Theory]
    [InlineData("decode x", "no command 'decode'")]
    [InlineData("run", "argument")]
    [InlineData("run gsm-bch x.cf32", "Did you mean 'gsm-bcch'?")]
    [InlineData("run gsm-bcch", "no recording")]
    [InlineData("run gsm-bcch gone.cf32 --sample-rate 1M", "gone.cf32: There is no such file")]
    [InlineData("run gsm-bcch @gone --sample-rate 1M", "@gone: There is no such file")]
    [InlineData("run gsm-bcch \u001b[2J.cf32", "\\u001b[2J.cf32")]
    [InlineData("run . a.raw --sample-rate 1M", "folder")]
    [InlineData("run gsm-bcch a.raw --sample-rate 1M", "a.raw: Its sample format is unknown. Give --format")]
    [InlineData("run gsm-bcch a.raw --format cu8", "a.raw: Its sample rate is unknown. Give --sample-rate")]
    [InlineData("run gsm-bcch a.raw --format cu9", "--format cu9: The formats are")]
    [InlineData("run gsm-bcch a.raw --format cu8 --sample-rate 2,4M", "--sample-rate 2,4M: Write a number")]
    [InlineData("run gsm-bcch a.raw --format cu8 --sample-rate 0", "--sample-rate 0: sample-rate is 0; it must lie between")]
    [InlineData("run gsm-bcch a.raw --format cu8 --sample-rate 48k", "too low")]
    [InlineData("run gsm-bcch a.raw -", "one too many")]
    [InlineData("run gsm-bcch a.raw --jsno", "Did you mean '--json'?")]
    [InlineData("run gsm-bcch a.raw --set taps", "NAME=VALUE")]
    [InlineData("run gsm-bcch a.raw --set taps=99", "--set taps: burst-receiver: taps is 99")]
    [InlineData("run gsm-bcch a.raw --format cu8 --sample-rate 1M --dump finder=x", "--dump finder")]
    [InlineData("run gsm-bcch a.raw --format cu8 --sample-rate 1M --dump input=x --dump gsm-finder=gone/y", "folder does not exist")]
    [InlineData("run gsm-bcch a.raw --format cu8 --sample-rate 1M --dump input=x --dump gsm-finder=x", "in use")]
    [InlineData("run gsm-bcch a.raw --format cu8 --sample-rate 1M --set output.path=./a.raw", "in use")]
    [InlineData("run gsm-bcch a.raw --format cu8 --sample-rate 1M --dump input=-", "cannot be its name")]
    [InlineData("run gsm-bcch a.raw --start-time 01/02/2024", "Write a time such as")]
    [InlineData("run qpsk-link-transmitter --sample-rate 1M", "has none")]
    [InlineData("check a.raw", "a.raw:1:1: ")]
    [InlineData("check qpsk-link --sample-rate 48k", "flowgraphs/qpsk-link.yaml:13:5: matched-filter")]
    [InlineData("describe detektor", "Did you mean 'detector'?")]
    public void Bad_arguments_give_one_line_exit_2_and_change_no_file(string arguments, string cause)
    {
        _folder.Write("a.raw", "samples!");
        Outcome outcome = Tool.Execute(Tool.Executable, arguments.Split(' '), folder: _folder.Root);
        Assert.Contains(cause, Assert.Single(outcome.Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
        Assert.Equal(
            (2, "", "a.raw", "samples!"),
            (outcome.ExitCode, outcome.Output, Assert.Single(_folder.Names), File.ReadAllText(_folder["a.raw"])));
    }

    [Theory]
    [InlineData("a.sigmf-meta --set output.path=a.sigmf-meta")]
    [InlineData("a.sigmf-data --dump crc-check=./a")]
    [InlineData("- --format cs16 --sample-rate 120k --dump crc-check=a < a.sigmf-data")]
    public void No_output_replaces_the_input(string arguments)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs a POSIX shell.");
        _folder.Write("a.sigmf-meta", File.ReadAllBytes(Link));
        _folder.Write("a.sigmf-data", LinkSamples);
        Assert.Equal(2, Tool.Execute("sh", ["-c", $"\"$0\" run qpsk-link {arguments}", Tool.Executable], folder: _folder.Root).ExitCode);
        Assert.Equal(File.ReadAllBytes(Link), File.ReadAllBytes(_folder["a.sigmf-meta"]));
        Assert.Equal(LinkSamples, File.ReadAllBytes(_folder["a.sigmf-data"]));
    }

    [Fact]
    public void No_output_replaces_the_flowgraph()
    {
        string text = $"chain: [random-payloads: {{ bytes: 1, count: 1 }}, output: {{ path: '{_folder["my.yaml"]}' }}]";
        Assert.Equal((2, text), (Tool.Run("run", _folder.Write("my.yaml", text)).ExitCode, File.ReadAllText(_folder["my.yaml"])));
    }

    [Fact]
    public void A_full_disk_names_the_block_and_gives_exit_1()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full.");
        Outcome outcome = Tool.Run("run", "qpsk-link", Link, "--set", "output.path=/dev/full");
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("output failed: ", outcome.Errors);
    }

    [Fact]
    public void An_interrupt_drains_the_graph_while_the_input_is_idle()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs POSIX signals.");

        // A shell's background job ignores SIGINT, and so would its children: env restores the default.
        bool canRestore = Tool.Execute("env", ["--default-signal=INT", "true"]).ExitCode == 0;
        using Process tool =
            Tool.Start("env", [.. canRestore ? ["--default-signal=INT"] : Array.Empty<string>(), Tool.Executable, .. FromPipe]);
        tool.StandardInput.BaseStream.Write(LinkSamples);
        tool.StandardInput.BaseStream.Flush();

        // The blocks hold the last five frames back while the input stays open.
        Assert.All(Enumerable.Range(0, 15), _ => Assert.Contains("hex", Tool.ReadLine(tool)));
        Tool.Execute("sh", ["-c", $"kill -INT {tool.Id}"]).Succeeded();
        Assert.Equal(130, Tool.Wait(tool));
        Assert.Contains("20 frames printed", tool.StandardError.ReadToEnd());
    }

    [Theory]
    [InlineData("/dev/zero")]
    [InlineData("-")]
    public void A_closed_pipe_ends_an_endless_run_quietly_even_without_a_frame(string input)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs Linux.");
        using Process tool = Tool.Start(Tool.Executable, ["run", "gsm-bcch", input, "--format", "cu8", "--sample-rate", "1M"]);
        tool.StandardOutput.Close();
        Assert.Equal((141, ""), (Tool.Wait(tool), tool.StandardError.ReadToEnd()));
    }

    [Theory]
    [MemberData(nameof(Shipped))]
    public void A_shipped_flowgraph_is_valid_listed_and_described(string name)
    {
        Assert.StartsWith($"{name} is valid.", Tool.Execute(Tool.Executable, ["check", name], folder: _folder.Root).Succeeded().Output);
        Assert.Empty(_folder.Names);
        Assert.Contains(Listed.Value, entry => entry.Text("name") == name && entry.Text("kind") == "flowgraph");
        Assert.Contains("Parameters, for --set:", Tool.Run("describe", name).Succeeded().Output);
    }

    [Fact]
    public void A_block_is_described_from_its_definition()
    {
        string text = Tool.Run("describe", "detector").Succeeded().Output;
        Assert.StartsWith("detector (samples to soft bits)", text);
        Assert.Matches(@"lag +The later samples.*\[symbols; 0 to 4096\]", text);
        Assert.Matches(@"\[default bcjr\]\r?\n +mlse: Viterbi", text);
        Assert.Contains(
            Tool.Run("describe", "matched-filter", "--json").Json[0].List("parameters"),
            parameter => parameter.Text("name") == "pulse.rrc");
    }

    [Theory]
    [InlineData("--help")]
    [InlineData("run --help")]
    [InlineData("check --help")]
    [InlineData("blocks --help")]
    [InlineData("describe --help")]
    public void Every_help_has_an_example(string arguments) =>
        Assert.Contains("Example:", Tool.Run(arguments.Split(' ')).Succeeded().Output);
}
