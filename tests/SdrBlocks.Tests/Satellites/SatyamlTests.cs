using System.Text.Json;
using SdrBlocks.Cli;
using SdrBlocks.Satellite;

namespace SdrBlocks.Tests.Satellites;

/// <summary>The tool, with real recordings, gr-satellites' files, and gr-satellites itself.</summary>
public sealed class SatyamlTests : IDisposable
{
    private const string PeersFiles = "/usr/lib/python3/dist-packages/satellites/satyaml";

    private const string Example = """
        name: EXAMPLE-1
        alternative_names:
        norad: 99999
        data:
          &tlm Telemetry:
            telemetry: ax25
        transmitters:
          beacon:
            frequency: 437.250e+6
            modulation: FSK
            baudrate: 9600
            framing: AX.25 G3RUH
            data:
            - *tlm
          spare: { frequency: 145.9e+6, modulation: FSK, baudrate: 9600, framing: AX.25 G3RUH }
          "fast\e[31m": { modulation: FSK, baudrate: 100000, framing: AX100 ASM+Golay }
          other: { modulation: FSK, baudrate: 4800, framing: Mobitex, callsign: X }

        """;

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void All_the_peers_files_load_and_three_transmitters_in_four_are_supported()
    {
        Transmitter[] transmitters = [.. Directory.GetFiles(WithPeer(), "*.yml")
            .SelectMany(file => Library.Load(file).Blocks.OfType<SatelliteFinderBlock>().Single().Transmitters.Values)];
        Assert.Equal(340, transmitters.Length);
        Assert.Equal(259, transmitters.Count(transmitter => Record.Exception(() => Downlink.Of(transmitter)) switch
        {
            null => true,
            NotSupportedException => false,
            Exception other => throw other,
        }));
    }

    [Fact]
    public void The_real_recordings_give_every_frame_once_with_the_peers_files()
    {
        WithPeer();
        Paths.InTestData("satellite/manifest.json");
        Assert.Contains(
            "0 missing, 0 repeated", Tool.RunScript("benchmarks/scorers/satellite/score.py", Tool.Executable, "clean").Succeeded().Output);
    }

    [Fact]
    public void Our_own_descriptions_have_the_recordings_transmitters()
    {
        foreach (JsonElement entry in Manifest())
        {
            Transmitter Plain(Transmitter keys) => keys with { Frequency = null, FrameSize = keys.RsBasis is null ? 0 : keys.FrameSize };
            IReadOnlyDictionary<string, Transmitter> Of(string name) =>
                Library.Load(name).Blocks.OfType<SatelliteFinderBlock>().Single().Transmitters;
            Transmitter recorded =
                Of(_folder.Write("one.yml", $"transmitters: {{ one: {entry.GetProperty("peer").GetProperty("transmitter")} }}"))["one"];
            Assert.Contains(Plain(recorded), Of(entry.Text("satellite")).Values.Select(Plain));
        }
    }

    [Theory]
    [InlineData("ao73", 3.0)]
    [InlineData("gomx_1", 5.0)]
    [InlineData("tigrisat", 4.0)]
    [InlineData("swiatowid-ax25", 3.0)]
    public void Most_frames_come_from_real_recordings_in_noise_that_costs_the_peers_them_all(string id, double gain)
    {
        JsonElement entry = Manifest().Single(each => each.Text("id") == id);
        double snr = entry.GetProperty("threshold_db").EnumerateObject().Where(peer => peer.Value.ValueKind == JsonValueKind.Number)
            .Min(peer => peer.Value.GetDouble()) - gain;
        double[] seconds = [.. entry.GetProperty("excerpt").GetProperty("seconds").EnumerateArray().Select(value => value.GetDouble())];
        string recording = Paths.InTestData($"satellite/{entry.Text("file")}");
        Tool.Run("convert", recording, _folder["part.wav"], "--start", $"{seconds[0]}", "--duration", $"{seconds[1] - seconds[0]}")
            .Succeeded();
        Tool.RunScript("benchmarks/scorers/satellite/addnoise.py", _folder["part.wav"], _folder["noisy.wav"], $"--snr-db={snr}",
            "--repeat=6").Succeeded();
        string[] found = [.. Tool.Run("run", entry.Text("satellite"), _folder["noisy.wav"], "--json").Succeeded()
            .Json.Select(frame => frame.Text("hex"))];
        string[] sent = [.. entry.GetProperty("frames").EnumerateArray().Select(frame => frame.GetString())];
        Assert.InRange(found.Length, 4 * sent.Length, 6 * sent.Length);
        Assert.Subset(sent.ToHashSet(), found.ToHashSet());
    }

    [Theory]
    [InlineData("tanusha3_pm", "1200 baud AFSK AX.25")]
    [InlineData("trisat", "9600 baud FSK CCSDS Concatenated, dual, NASA-DSN")]
    [InlineData("shaonian_xing", "9600 baud BPSK AX.25 G3RUH")]
    public void An_unknown_recording_is_told_its_mode(string id, string mode)
    {
        Outcome outcome = Tool.Run("run", "satellite-auto", Paths.InTestData($"satellite/recordings/{id}.wav"), "--json").Succeeded();
        Assert.Equal([mode], outcome.Json.Select(frame => frame.Text("transmitter")).Distinct());
        Assert.Contains($"{outcome.Json.Length} of '{mode}'", outcome.Errors);
    }

    [Fact]
    public void The_peer_reads_our_transmitter()
    {
        WithPeer();
        Tool.RunScript("benchmarks/passes.py", Tool.Executable, "peer", "fsk-ax25", "u482c", "ao40-fsk", "ccsds-concatenated", "usp")
            .Succeeded();
    }

    [Fact]
    public void Transmitters_that_cannot_be_received_are_named_and_the_others_give_each_frame_once_also_as_KISS()
    {
        Tool.Run("run", "satellite-pass", "--set", $"out={_folder["pass"]}", "--set", "frames=3", "--set", "sample-rate=140k").Succeeded();
        Outcome outcome =
            Tool.Run("run", _folder.Write("a.yml", Example), _folder["pass.sigmf-meta"], "--json", "--kiss", _folder["a.kss"]);
        Assert.Equal(["beacon", "beacon", "beacon"], outcome.Succeeded().Json.Select(frame => frame.Text("transmitter")));
        Assert.Contains("'other' is skipped. The framing 'Mobitex' is not supported.", outcome.Errors);
        Assert.Matches("'fast.*' is skipped. It needs a sample rate of 150000", outcome.Errors);
        Assert.DoesNotContain('\u001b', outcome.Errors);
        Assert.InRange(new FileInfo(_folder["a.kss"]).Length, 3 * 67, 3 * 100);
    }

    [Theory]
    [InlineData("baudrate: 9600\n", "baudrat: 9600\n", ":11:5:", "Did you mean 'baudrate'?")]
    [InlineData("baudrate: 9600\n", "baudrate: fast\n", ":11:15:", "baudrate cannot be 'fast'")]
    [InlineData("framing: AX.25 G3RUH\n", "framing: CCSDS Concatenated\n    RS basis: duel\n", ":13:15:", "conventional or dual")]
    [InlineData("modulation: FSK\n", "modulation: AFSK\n", ":10:17:", "AFSK needs 'af_carrier' and 'deviation'")]
    [InlineData("AX.25 G3RUH", "S-NET", ":8:3:", "The framing 'S-NET' is not supported")]
    public void A_wrong_description_is_refused_at_its_place(string old, string typed, string place, string cause)
    {
        string file = _folder.Write("a.yml", Example.Replace(old, typed));
        Outcome outcome = Tool.Run("run", file, _folder.Write("a.s16", new byte[4800]), "--format", "s16", "--sample-rate", "48k");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(file + place, outcome.Errors);
        Assert.Contains(cause, outcome.Errors);
    }

    private static JsonElement.ArrayEnumerator Manifest() =>
        JsonElement.Parse(File.ReadAllText(Paths.InTestData("satellite/manifest.json"))).EnumerateArray();

    private static string WithPeer()
    {
        Assert.SkipUnless(Directory.Exists(PeersFiles), "Needs Debian's package gr-satellites.");
        return PeersFiles;
    }
}
