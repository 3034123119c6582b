using System.Text.Json;
using System.Text.RegularExpressions;

namespace SdrBlocks.Tests.Cli;

/// <summary>What 'run' does around a flowgraph.</summary>
public sealed class RunTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_signal_is_chosen_by_frequency_or_offset_and_a_window_keeps_its_times()
    {
        JsonElement[] all = Cell("--offset", "250k").Json;
        Assert.InRange(all.Length, 12, 14);
        Assert.Empty(Cell().Json);
        Assert.Equal(all.Select(frame => frame.Text("hex")), Cell("--center-frequency", "900M", "--frequency", "900.25M").Hexes());
        JsonElement[] window = Cell("--offset", "250k", "--start", "1", "--duration", "1").Json;
        Assert.InRange(window.Length, 3, 5);
        Assert.All(window, frame => Assert.Equal(
            all.Single(whole => whole.Number("fn") == frame.Number("fn")).Number("time"), Math.Clamp(frame.Number("time"), 1, 2), 1e-5));
    }

    [Fact]
    public void A_folder_is_run_in_order_into_one_output_and_a_bad_file_costs_only_itself()
    {
        string folder = Directory.CreateDirectory(_folder["passes"]).FullName;
        Tool.Run("convert", Fixtures.Gsm, $"{folder}/a.sigmf-meta").Succeeded();
        _folder.Write("passes/b.wav", "<html>");
        Tool.Run("convert", Fixtures.Gsm, $"{folder}/c.wav").Succeeded();
        _folder.Write("passes/notes.txt", "Not a recording.");
        string[] one = Tool.Run("run", "gsm-bcch", Fixtures.Gsm, "--json", "--kiss", _folder["one.kiss"]).Hexes();

        Outcome outcome = Tool.Run("run", "gsm-bcch", folder, "--json", "--kiss", _folder["all.kiss"]);
        Assert.Equal(
            [.. one.Select(hex => ("a.sigmf-meta", hex)), .. one.Select(hex => ("c.wav", hex))],
            outcome.Json.Select(frame => (Path.GetFileName(frame.Text("file")), frame.Text("hex"))));
        Assert.Equal(
            [.. File.ReadAllBytes(_folder["one.kiss"]), .. File.ReadAllBytes(_folder["one.kiss"])], File.ReadAllBytes(_folder["all.kiss"]));
        Assert.Contains("b.wav: This is a web page", outcome.Errors);
        Assert.EndsWith("1 of 3 recordings could not be used.\n", outcome.Errors);
        Assert.Equal(2, outcome.ExitCode);

        foreach (string later in (string[])["c.wav", "a.sigmf-data"])
        {
            long length = new FileInfo($"{folder}/{later}").Length;
            Assert.Contains("in use", Tool.Run("run", "gsm-bcch", Fixtures.Gsm, folder, "--kiss", $"{folder}/{later}").Errors);
            Assert.Equal(length, new FileInfo($"{folder}/{later}").Length);
        }
    }

    [Fact]
    public void Annotations_lie_on_their_frames_behind_a_gap_and_keep_what_was_there()
    {
        File.Copy(Fixtures.Cell + ".cu8", _folder["a.sigmf-data"]);
        string path = _folder.Write("a.sigmf-meta", """
            {"global": {"core:datatype": "cu8", "core:sample_rate": 1e6, "core:offset": 7, "my:note": "größer"},
             "captures": [{"core:sample_start": 7, "core:global_index": 0}, {"core:sample_start": 1007, "core:global_index": 5001000}],
             "annotations": [{"core:sample_start": 1500000, "core:label": "mine"}]}
            """);
        JsonElement[] frames = Tool.Run("run", "gsm-bcch", path, "--offset", "250k", "--annotate", "--json").Succeeded().Json;
        string annotated = File.ReadAllText(path);
        Tool.Run("run", "gsm-bcch", path, "--offset", "250k", "--annotate").Succeeded();

        Assert.Equal(annotated, File.ReadAllText(path));
        Assert.Contains("größer", annotated);
        Assert.Equal(
            frames.Select(frame => (Math.Round(((frame.Number("time") - 5) * 1e6) + 7, 1), frame.Text("type"))).Append((1_500_000, "mine"))
                .Order(),
            JsonElement.Parse(annotated).List("annotations").Select(note => (note.Number("core:sample_start"), note.Text("core:label"))),
            (one, other) => Math.Abs(one.Item1 - other.Item1) < 1 && one.Item2 == other.Item2);
    }

    [Fact]
    public void A_cut_file_gives_the_frames_before_the_cut()
    {
        Tool.Run("convert", Fixtures.Cell, _folder["a.wav"], "--output-format", "s16").Succeeded();
        string cut = _folder.Write("a.wav", File.ReadAllBytes(_folder["a.wav"]).AsSpan(0, 8_000_001));
        Outcome outcome = Tool.Run("run", "gsm-bcch", cut, "--offset", "250k", "--json").Succeeded();
        Assert.Equal(Cell("--offset", "250k", "--duration", "2").Hexes(), outcome.Hexes());
        Assert.Matches("warning: .*a.wav: ", outcome.Errors);
    }

    [Theory]
    [InlineData("--kiss")]
    [InlineData("--pcap")]
    [InlineData("--record")]
    public void A_full_disk_is_a_clear_failure_after_the_frames_so_far(string option)
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full.");
        Outcome outcome = Tool.Run("run", "gsm-bcch", Fixtures.Gsm, "--json", option, "/dev/full");
        Assert.EndsWith($"{option} failed: /dev/full: No space left on device.\n", outcome.Errors);
        Assert.Equal(1, outcome.ExitCode);
        Assert.InRange(outcome.Json.Length, option == "--record" ? 0 : 1, 3);
        Assert.Equal(outcome.Count("frames printed"), outcome.Json.Length);
    }

    [Fact]
    public void A_terminal_gets_a_progress_bar_or_a_status_line_and_a_pipe_neither()
    {
        string OnTerminal(string command) =>
            Tool.Execute(Tool.Require("script"), ["-qec", command.Replace("sdrblocks", $"'{Tool.Executable}'"), "/dev/null"]).Output;
        string[] arguments = ["run", "gsm-bcch", Fixtures.Cell, "--offset", "250k", "--throttle"];
        string shown = OnTerminal($"sdrblocks '{string.Join("' '", arguments)}'");
        Assert.Matches(@"\r\[#+-+\] +\d+ %.* \d+ frames", shown);

        // The first frame may come before the first bar, right behind the codes with which .NET sets the terminal up.
        Assert.Equal(Cell("--offset", "250k").Json.Length, Regex.Count(shown, @"(?m)(^|\e=|\r +\r) +\d\.\d+ s  fn="));
        Assert.DoesNotContain('\r', Tool.Run(arguments).Errors);
        Assert.Matches(
            @"\r0:00:0\d  waiting  0 frames  0 dropped  0 lost  0 gaps",
            OnTerminal($"timeout --foreground 6 sdrblocks run gsm-bcch udp://127.0.0.1:{Running.FreePort()} --sample-rate 1M"));
    }

    [Fact]
    public void A_plugin_adds_its_blocks_to_every_command()
    {
        string plugin = Path.Combine(AppContext.BaseDirectory, "Plugin.dll");
        string flowgraph = _folder.Write("a.yaml", "chain: [gsm-bcch, frame-length: { bytes: 3 }, output]");
        Assert.Equal(
            Tool.Run("run", "gsm-bcch", Fixtures.Gsm, "--json").Hexes().Select(hex => hex[..6]),
            Tool.Run("run", flowgraph, Fixtures.Gsm, "--json", "--plugin", plugin).Succeeded().Hexes());
        Assert.Contains("The bytes to keep.", Tool.Run("--plugin", plugin, "describe", "frame-length").Output);
        Assert.Contains("frame-length", Tool.Run("schema", "--plugin", plugin).Output);
        Assert.Contains("There is no block 'frame-length'", Tool.Run("check", flowgraph).Errors);
        Assert.Contains("not a .NET assembly", Tool.Run("blocks", "--plugin", flowgraph).Errors);
        Assert.Contains("no public block", Tool.Run("blocks", "--plugin", Path.Combine(AppContext.BaseDirectory, "FeedGraph.dll")).Errors);
    }

    [Fact]
    public void The_schema_takes_every_flowgraph_that_ships_and_refuses_mistakes()
    {
        Assert.SkipUnless(
            File.Exists(Tool.Python) && Tool.Execute(Tool.Python, ["-c", "import jsonschema, yaml"]).ExitCode == 0,
            "Needs Python's jsonschema.");
        const string Validate = """
            import json, sys, jsonschema, yaml
            schema = json.load(sys.stdin)
            jsonschema.Draft7Validator.check_schema(schema)
            print(*(jsonschema.Draft7Validator(schema).is_valid(yaml.safe_load(text)) for text in sys.argv[1:]))
            """;
        string[] right =
        [
            .. Directory.GetFiles(Paths.InRepository("flowgraphs")).Append(Paths.InRepository("samples/GnuRadio/detector.yaml"))
            .Select(File.ReadAllText),
            .. Directory.GetFiles(Paths.InRepository("waveforms"), "*.yaml").Select(File.ReadAllText),
            "{ blocks: { a: gsm-bcch, b: { parts/b.yaml: { x: 1 } }, c: { output: } }, connections: [[a, b, c]] }",
        ];
        string[] wrong =
        [
            "chain: [inptu]", "chain: [input: { pth: a }]", "chain: [detector: { algorithm: best }]", "chain: [throttle: { speed: -1 }]",
            "chain: [frequency-shift]", "chain: [gain: { gain: loud }]", "name: nothing", "waveform: { payload: { bytes: 3 } }",
        ];
        Outcome verdicts = Tool.Execute(
            Tool.Python, ["-c", Validate, .. right, .. wrong], System.Text.Encoding.UTF8.GetBytes(Tool.Run("schema").Output));
        Assert.Equal([.. right.Select(_ => "True"), .. wrong.Select(_ => "False")], verdicts.Succeeded().Output.Trim().Split(' '));
    }

    private static Outcome Cell(params string[] options) => Tool.Run(["run", "gsm-bcch", Fixtures.Cell, "--json", .. options]).Succeeded();
}
