using System.Text.Json;
using System.Text.RegularExpressions;

namespace SdrBlocks.Tests.Support;

/// <summary>Signals and stand-ins that several tests use, each made once.</summary>
internal static class Fixtures
{
    private static readonly string Folder = Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "fixtures")).FullName;

    private static readonly Lazy<string> Built = new(() =>
    {
        Tool.Execute(Paths.InRepository("tests/standins/build"), [Path.Combine(Folder, "standins")]).Succeeded();
        return Path.Combine(Folder, "standins");
    });

    private static readonly Lazy<string> CellFolder = new(() =>
    {
        string cell = Path.Combine(Folder, "cell");
        Tool.Run(
            "run", "gsm-bcch-transmitter", "--set", $"out={cell}", "--set", "sample-rate=1M", "--set", "frames=700", "--set", "snr=20",
            "--set", "offset=-250k").Succeeded();
        Tool.Run("convert", cell, cell + ".cu8").Succeeded();
        return cell;
    });

    public static string Gsm => Paths.InRepository("recordings/gsm-bcch.sigmf-meta");

    public static string Qpsk => Paths.InRepository("recordings/qpsk-link.sigmf-meta");

    /// <summary>3.2 s of a cell 250 kHz above the centre, at 1 MS/s: the stem of a SigMF pair and of a .cu8 file.</summary>
    public static string Cell => CellFolder.Value;

    /// <summary>The folder of the libraries that stand in for hardware.</summary>
    public static string StandIns
    {
        get
        {
            Tool.Require("g++");
            string[] headers = ["rtl-sdr.h", "SoapySDR/Device.hpp", "alsa/asoundlib.h"];
            Assert.SkipUnless(
                headers.All(header => File.Exists($"/usr/include/{header}")), "Needs librtlsdr-dev, libsoapysdr-dev and libasound2-dev.");
            return Built.Value;
        }
    }

    public static string[] Hexes(this Outcome outcome) => [.. outcome.Json.Select(frame => frame.GetProperty("hex").GetString())];

    /// <summary>A count of the closing summary.</summary>
    public static long Count(this Outcome outcome, string name) =>
        long.Parse(Regex.Match(outcome.Errors, $@"(\d+) {name}\b").Groups[1].Value, System.Globalization.CultureInfo.InvariantCulture);

    public static JsonElement Info(string path, params string[] options) =>
        Tool.Run(["info", path, "--json", .. options]).Succeeded().Json.Single();
}
