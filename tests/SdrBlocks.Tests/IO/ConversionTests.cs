using System.Formats.Tar;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text.Json;
using SdrBlocks.IO;

namespace SdrBlocks.Tests.IO;

public sealed class ConversionTests : IDisposable
{
    private const string Meta = """{"global": {"core:datatype": "ri8", "core:sample_rate": 10}}""";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_case_made_from_users_files_is_read()
    {
        Array.ForEach(["sox", "flac", "oggenc", "zstd", "grcc"], program => Tool.Require(program));
        Assert.Contains(", 0 failed", Tool.RunScript(Paths.InTestData("io/check_cases.py"), Tool.Executable).Succeeded().Output);
    }

    [Theory]
    [InlineData("a.wav", "f32", 1, false)]
    [InlineData("a.wav", "u8", 1, false)]
    [InlineData("a.wav", "s16", 1, true)]
    [InlineData("a.wav", "s32", 2, false)]
    [InlineData("a.wav", "f64", 2, true)]
    [InlineData("a.sigmf-meta", "i16_be", 3, true)]
    [InlineData("a.sigmf-meta", "u32", 2, false)]
    public void A_conversion_keeps_the_samples_and_all_that_is_known(string name, string format, int channels, bool isComplex)
    {
        float[] values = Signals.Make(101 * channels * (isComplex ? 2 : 1), index => ((index * 37 % 256) - 128) / 128f);
        string raw = _folder.Write("in.f32", MemoryMarshal.AsBytes(values.AsSpan()));
        Tool.Run(
            "convert", raw, _folder[name], "--output-format", format, "--sample-rate", "48k", "--channels", $"{channels}", "--iq",
            $"{isComplex}",
            "--center-frequency", channels == 2 ? "10.489G" : "145.8M", "--start-time", "2026-03-11T18:45:02.25Z").Succeeded();

        JsonElement info = Fixtures.Info(_folder[name]);
        Assert.Equal(
            (48_000, channels, 101, isComplex, channels == 2 ? 10.489e9 : 145.8e6, "2026-03-11T18:45:02.250000Z"),
            (info.Number("sample_rate"), info.Number("channels"), info.Number("sample_count"), info.GetProperty("complex").GetBoolean(),
                info.Number("center_frequency"), info.Text("start_time")));
        Tool.Run("convert", _folder[name], _folder["out.f32"]).Succeeded();
        Assert.Equal(values, Floats("out.f32"));
        if (name == "a.wav")
        {
            Assert.Empty(Tool.Execute(Tool.Require("sox"), [_folder[name], "-t", "f32", _folder["sox.f32"]]).Succeeded().Errors);
            Assert.Equal(values, Floats("sox.f32"));
        }
    }

    [Fact]
    public void A_WAV_file_past_4_GiB_becomes_RF64()
    {
        const long Bytes = 5_000_000_000;
        using (var wav = new WavContainer(_folder["a.wav"], SampleFormat.Cs16, new(2e6)))
        {
            wav.Open(Assert.Fail);
            Stream file = wav.Prepare();
            file.SetLength(file.Position += Bytes); // A hole, which takes no room.
            wav.Finish(Assert.Fail);
        }

        Outcome info = Tool.Run("info", _folder["a.wav"], "--json");
        Assert.Equal(("RF64", Bytes / 4, ""), (info.Json[0].Text("container"), info.Json[0].Number("sample_count"), info.Errors));
    }

    [Theory]
    [InlineData("a.wav")]
    [InlineData("a.sigmf-data")]
    public void A_recording_that_is_killed_stays_readable(string name)
    {
        using (var tool = new Running(Tool.Executable, ["convert", "-", _folder[name], "--format", "cs8", "--sample-rate", "1k"]))
        {
            tool.Process.StandardInput.BaseStream.Write(new byte[2000]);
            tool.Process.StandardInput.Flush();
            tool.Until(() => new FileInfo(_folder[name]) is { Exists: true, Length: >= 8000 });
        }

        Assert.Equal(1000, Fixtures.Info(_folder[name]).Number("sample_count"));
    }

    [Theory]
    [InlineData("", "a.s8")]
    [InlineData("--channel 1", "a.s8")]
    [InlineData("--channel 1", "a.s8.gz")]
    public void A_window_is_cut_to_the_sample(string options, string name)
    {
        byte[] stored = Signals.Make(300_000, index => (byte)(index * 7));
        using (Stream file = name == "a.s8"
            ? File.Create(_folder[name])
            : new GZipStream(File.Create(_folder[name]), CompressionMode.Compress))
        {
            file.Write(stored);
        }

        Tool.Run(
        [
            "convert", _folder[name], _folder["b.s8"], "--sample-rate", "1k", "--channels", "3", "--start", "50.001", "--duration", "30",
            .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]).Succeeded();
        Assert.Equal(stored[150_003..240_003].Where((_, index) => options == "" || index % 3 == 1), File.ReadAllBytes(_folder["b.s8"]));
    }

    [Theory]
    [InlineData("a.mp3", "1k", "cannot be written")]
    [InlineData("a.sigmf", "1k", "cannot be written")]
    [InlineData("a.wav", "270833.33", "whole sample rates")]
    [InlineData("in.cs8", "1k", "in use")]
    public void An_output_that_would_mislead_or_destroy_is_refused(string name, string rate, string cause)
    {
        Outcome outcome = Tool.Run("convert", _folder.Write("in.cs8", [1, 2]), _folder[name], "--sample-rate", rate);
        Assert.Contains(cause, outcome.Errors);
        Assert.Equal((2, "in.cs8"), (outcome.ExitCode, Assert.Single(_folder.Names)));
        Assert.Equal([1, 2], File.ReadAllBytes(_folder["in.cs8"]));
    }

    [Fact]
    public void An_archive_with_hostile_paths_and_links_writes_and_follows_nothing()
    {
        string secret = _folder.Write("secret", [9, 9, 9]), inside = Directory.CreateDirectory(_folder["inside"]).FullName;
        PaxTarEntry File(string name, byte[] content) => new(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(content) };
        using (var tar = new TarWriter(System.IO.File.Create(_folder["inside/a.sigmf"])))
        {
            tar.WriteEntry(File(_folder["absolute"], [1]));
            tar.WriteEntry(File("../up.sigmf-data", [64, 32]));
            tar.WriteEntry(File("../up.sigmf-meta", System.Text.Encoding.UTF8.GetBytes(Meta)));
            tar.WriteEntry(File("link.sigmf-meta", System.Text.Encoding.UTF8.GetBytes(Meta)));
            tar.WriteEntry(new PaxTarEntry(TarEntryType.SymbolicLink, "link.sigmf-data") { LinkName = secret });
        }

        Outcome Convert(params string[] options) =>
            Tool.Execute(Tool.Executable, ["convert", "a.sigmf", "b.f32", .. options], folder: inside);
        Assert.Contains("Choose one with --recording: ../up, link", Convert().Errors);
        Assert.Contains("A link does not count", Convert("--recording", "link").Errors);
        Convert("--recording", "up").Succeeded();
        Assert.Equal([0.5f, 0.25f], Floats("inside/b.f32"));
        Assert.Equal(["inside", "secret"], _folder.Names);
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void A_checksum_is_checked_on_request(bool isChanged, bool matches)
    {
        string checksum = Convert.ToHexStringLower(System.Security.Cryptography.SHA512.HashData([1, 2]));
        _folder.Write("a.sigmf-data", [1, (byte)(isChanged ? 3 : 2)]);
        string path = _folder.Write("a.sigmf-meta", Meta.Replace("10", $"10, \"core:sha512\": \"{checksum}\""));
        Assert.Equal(JsonValueKind.Null, Fixtures.Info(path).GetProperty("checksum_ok").ValueKind);
        Assert.Equal(matches, Fixtures.Info(path, "--verify").GetProperty("checksum_ok").GetBoolean());
    }

    private float[] Floats(string name) => [.. MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_folder[name]))];
}
