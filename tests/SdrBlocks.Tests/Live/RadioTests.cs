using System.Runtime.InteropServices;
using System.Text.Json;

namespace SdrBlocks.Tests.Live;

/// <summary>The real rtl_tcp, libSoapySDR, SDL and ALSA, each on a stand-in for its hardware.</summary>
public sealed class RadioTests : IDisposable
{
    private static readonly string[] Tuning = ["--sample-rate", "1M", "--frequency", "941.8M", "--json"];

    private readonly TemporaryFolder _folder = new();
    private readonly int _port = Running.FreePort();

    private string[] Log => File.ReadAllLines(_folder["log"]);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Rtl_tcp_is_tuned_beside_the_signal_and_gives_the_frames_of_its_file()
    {
        using Running server = Dongle();
        DateTimeOffset before = DateTimeOffset.UtcNow;
        Outcome live = Tool.Run(
        [
            "run", "gsm-bcch", $"rtltcp://127.0.0.1:{_port}", .. Tuning, "--gain", "29.7", "--ppm", "-12", "--bias-tee", "--duration", "3",
            "--record", _folder["kept"],
        ]).Succeeded();

        Assert.Superset(
            new HashSet<string> { "frequency 941550000", "sample_rate 1000000", "gain 29.7", "ppm -12", "bias_tee 1", "automatic_gain 0" },
            Log.ToHashSet());
        AssertFramesOfCell(live, least: 10);
        Assert.Equal((0, 0), (live.Count("dropped"), live.Count("gaps")));
        Assert.InRange(live.Json[0].GetProperty("utc").GetDateTimeOffset(), before, DateTimeOffset.UtcNow);

        JsonElement kept = Fixtures.Info(_folder["kept"]);
        Assert.Equal(("cu8", 3e6, 941.55e6), (kept.Text("format"), kept.Number("sample_count"), kept.Number("center_frequency")));
        Assert.Equal(live.Json.Length, JsonElement.Parse(File.ReadAllText(_folder["kept.sigmf-meta"])).List("annotations").Length);
        Assert.Equal(live.Hexes(), Tool.Run("run", "gsm-bcch", _folder["kept"], "--frequency", "941.8M", "--json").Hexes());
    }

    [Fact]
    public void An_unplugged_dongle_is_reported_and_found_again_with_its_settings()
    {
        using Running tool = StartAfter(out Running first, ",unplug=1.5");
        using (first)
        {
            tool.Until(() => tool.Errors.Contains("Trying again"));
        }

        int frames = tool.Lines;
        File.Delete(_folder["log"]);
        using Running second = Dongle();
        tool.Until(() => tool.Lines > frames);
        Outcome outcome = tool.Stop();

        Assert.InRange(frames, 3, 7);
        Assert.Contains("may be unplugged", outcome.Errors);
        Assert.Contains("It is back", outcome.Errors);
        Assert.Contains("frequency 941550000", Log);
        Assert.Equal((130, 1, 1), (outcome.ExitCode, outcome.Count("gaps"), outcome.Count("reconnections")));
        Assert.InRange(outcome.Json[frames].Number("time") - outcome.Json[frames - 1].Number("time"), 2, 1000);
    }

    [Fact]
    public void A_server_that_is_absent_or_taken_is_a_failure_that_says_so()
    {
        string[] arguments = ["run", "gsm-bcch", $"rtltcp://127.0.0.1:{_port}", .. Tuning];
        Outcome absent = Tool.Run(arguments);
        Assert.Equal(1, absent.ExitCode);
        Assert.Contains("Is rtl_tcp running", absent.Errors);

        using Running tool = StartAfter(out Running server, ",loop=1");
        using (server)
        {
            tool.Until(() => tool.Lines > 0);
            Outcome taken = Tool.Run(arguments);
            Assert.Equal(1, taken.ExitCode);
            Assert.Contains("one client at a time", taken.Errors);
        }
    }

    [Fact]
    public void A_soapy_radio_is_set_and_its_own_rate_counts()
    {
        using Running tool = Soapy(
            "run", "gsm-bcch", SoapyInput(",rate_step=500000"), "--sample-rate", "1.1M", "--center-frequency", "941.55M", "--offset",
            "250k",
            "--gain", "20", "--ppm", "3", "--duration", "3", "--json");
        AssertFramesOfCell(tool.Wait().Succeeded(), least: 10);
        Assert.Superset(new HashSet<string> { $"frequency {Math.Round(941.55e6 / 1.000003)}", "gain 20" }, Log.ToHashSet());
    }

    [Fact]
    public void A_soapy_overflow_is_a_gap_as_long_as_the_time_stamps_say()
    {
        using Running tool = Soapy(
            "convert", SoapyInput(",overflow=0.3,timestamps=1"), _folder["a"], "--sample-rate", "1M", "--center-frequency", "1G",
            "--duration", "1");
        Outcome outcome = tool.Wait().Succeeded();
        JsonElement second = JsonElement.Parse(File.ReadAllText(_folder["a.sigmf-meta"])).List("captures")[1];
        (int index, int position) = ((int)second.Number("core:sample_start"), (int)second.Number("core:global_index"));

        Assert.Equal((1, 100_000, 100_000), (outcome.Count("gaps"), outcome.Count("lost"), position - index));
        Assert.Equal(
            File.ReadAllBytes(Fixtures.Cell + ".sigmf-data").AsSpan((8 * position)..8_000_000),
            File.ReadAllBytes(_folder["a.sigmf-data"]).AsSpan(8 * index));
    }

    [Theory]
    [InlineData("fail", "code -2")]
    [InlineData("unplug", "may be unplugged")]
    public void A_soapy_radio_that_is_lost_is_opened_again(string loss, string cause)
    {
        using Running tool = Soapy(["run", "gsm-bcch", SoapyInput($",{loss}=1"), .. Tuning]);
        tool.Until(() => tool.Errors.Contains("It is back"));
        Outcome outcome = tool.Stop();
        Assert.Contains(cause, outcome.Errors);
        Assert.InRange(outcome.Json.Length, 2, 100);
        Assert.InRange(Log.Count(line => line.StartsWith("frequency", StringComparison.Ordinal)), 2, 100);
    }

    [Theory]
    [InlineData("driver=standin", "1M", "no-such-library", 1, "apt install libsoapysdr0.8")]
    [InlineData("driver=absent", "1M", "", 1, "No such radio")]
    [InlineData("driver=standin", "50M", "", 2, "Its rates are 200k to 20M")]
    public void A_soapy_radio_that_cannot_be_used_says_why(string driver, string rate, string library, int exitCode, string cause)
    {
        using var tool = new Running(
            Tool.Executable,
            ["convert", $"soapy:{driver},file={Fixtures.Cell}.sigmf-data", _folder["a"], "--sample-rate", rate, "--center-frequency", "1G"],
            ("SOAPY_SDR_PLUGIN_PATH", $"{Fixtures.StandIns}/soapy"),
            ("SDRBLOCKS_SOAPYSDR", library));
        Outcome outcome = tool.Wait();
        Assert.Contains(cause, outcome.Errors);
        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Empty(_folder.Names);
    }

    [Theory]
    [InlineData("", 1, 0)]
    [InlineData("--iq true", 2, 0)]
    [InlineData("--channel 1", 2, 1)]
    public void A_soundcard_gives_its_samples_unchanged(string options, int channels, int first)
    {
        short[] played = [.. Enumerable.Range(0, 3 * 48_000 * channels).Select(index => (short)(index * 7919))];
        using Running tool = Audio(
            played,
            $",channels={channels}",
            ["convert", "audio:", _folder["a.s16"], "--duration", "1", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        Assert.DoesNotContain("warning", tool.Wait().Succeeded().Errors);
        Assert.Equal(
            played.Take(48_000 * channels).Where((_, index) => first == 0 || index % 2 == first),
            MemoryMarshal.Cast<byte, short>(File.ReadAllBytes(_folder["a.s16"])).ToArray());
    }

    [Theory]
    [InlineData(",unplug=0.5", "unplugged", "It is back")]
    [InlineData("", "only zeros", "only zeros")]
    public void A_soundcard_that_is_unplugged_or_muted_is_reported(string options, string first, string last)
    {
        using Running tool = Audio(new short[100], options, "convert", "audio:", _folder["a.wav"]);
        tool.Until(() => tool.Errors.Contains(last));
        Assert.Contains(first, tool.Stop().Errors);
        Assert.InRange(Fixtures.Info(_folder["a.wav"]).Number("sample_count"), 10_000, 1e9);
    }

    [Fact]
    public void Devices_lists_what_can_then_be_opened()
    {
        using Running listing = Audio(new short[100], "", "devices", "--soapy", "driver=standin", "--json");
        JsonElement[] devices = listing.Wait().Succeeded().Json;
        Assert.Equal(["soundcard", "radio"], devices.Select(device => device.Text("kind")).Distinct());
        foreach (string[] input in (string[][])[[devices[0].Text("input")], [devices[^1].Text("input"), "--center-frequency", "1G"]])
        {
            using Running tool = Audio(new short[100], "", ["convert", input[0], _folder["a"], "--duration", "0.1", .. input[1..]]);
            tool.Wait().Succeeded();
        }

        using Running unknown = Audio(new short[100], "", "convert", "audio:no such card", _folder["b"]);
        Assert.Contains($"0: {devices[0].Text("name")}", unknown.Wait().Errors);
    }

    private static void AssertFramesOfCell(Outcome live, int least)
    {
        static (double, string) Key(JsonElement frame) => (frame.Number("fn"), frame.Text("hex"));
        Assert.InRange(live.Json.Length, least, 100);
        Assert.Subset(
            Tool.Run("run", "gsm-bcch", Fixtures.Cell, "--offset", "250k", "--json").Json.Select(Key).ToHashSet(),
            live.Json.Select(Key).ToHashSet());
    }

    private static Running Soapy(params string[] arguments) =>
        new(Tool.Executable, arguments, ("SOAPY_SDR_PLUGIN_PATH", $"{Fixtures.StandIns}/soapy"));

    private string SoapyInput(string options) => $"soapy:driver=standin,file={Fixtures.Cell}.sigmf-data,log={_folder["log"]}{options}";

    private Running Audio(short[] played, string options, params string[] arguments) => new(
        Tool.Executable,
        arguments,
        ("ALSA_CONFIG_PATH", $"{Fixtures.StandIns}/alsa.conf"),
        ("ALSA_STANDIN", $"file={_folder.Write("played", MemoryMarshal.AsBytes(played.AsSpan()))}{options}"),
        ("SDL_AUDIO_DRIVER", "alsa"),
        ("SOAPY_SDR_PLUGIN_PATH", $"{Fixtures.StandIns}/soapy"),
        ("SOAPY_STANDIN", $"file={_folder["played"]}"));

    private Running Dongle(string options = "")
    {
        var server = new Running(
            Tool.Require("rtl_tcp"),
            ["-a", "127.0.0.1", "-p", $"{_port}", "-s", "1000000"],
            ("LD_PRELOAD", $"{Fixtures.StandIns}/librtlsdr-standin.so"),
            ("RTLSDR_STANDIN", $"file={Fixtures.Cell}.cu8,log={_folder["log"]}{options}"));
        server.UntilListening(_port);
        return server;
    }

    private Running StartAfter(out Running server, string options)
    {
        server = Dongle(options);
        return new(Tool.Executable, ["run", "gsm-bcch", $"rtltcp://127.0.0.1:{_port}", .. Tuning]);
    }
}
