using System.Text.Json;
using SdrBlocks.Gsm;

namespace SdrBlocks.Tests.Gsm;

public sealed class ScanTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_real_capture_gives_exactly_its_cells(int index)
    {
        JsonElement capture = JsonElement.Parse(File.ReadAllText(Paths.InTestData("gsm/manifest.json"))).List("captures")[index];
        JsonElement[] rows = Tool.Run(
            "run", "gsm-scan", Paths.InTestData("gsm/" + capture.Text("file")), "--sample-rate", $"{capture.At("sample_rate")}",
            "--center-frequency", $"{capture.At("center_frequency")}", "--json").Succeeded().Json;
        string[] names = ["offset", "arfcn", "bsic", "mcc", "mnc", "lac", "ci"];
        string Identity(JsonElement cell) =>
            string.Join(' ', names.Select(name => cell.TryGetProperty(name, out JsonElement value) ? $"{value}" : "-"));
        Assert.Equal(capture.List("cells").Select(Identity), rows.Select(Identity));
        Assert.All(capture.List("cells").Zip(rows), pair =>
        {
            Assert.Equal(pair.First.Number("frequency_error"), pair.Second.Number("frequency_error"), 100.0);
            Assert.Equal(-9.05, pair.Second.Number("ppm"), 0.15);
        });
    }

    [Fact]
    public void Every_cell_of_a_band_is_listed_once_with_its_power_and_the_clock_error()
    {
        // The centre lies between two channels, and two cells share one.
        var air = new Air(1.6e6, 170, Ppm: 48, Centre: 1842.53e6);
        (int Arfcn, int Bsic, double PowerDb)[] cells = [(696, 1, -23), (696, 60, -20), (698, 7, -30), (699, 18, -15), (702, 7, -43)];
        double Offset(int arfcn) => 1805.2e6 + (200e3 * (arfcn - 512)) - air.Centre;
        Complex32[] samples = air.Mix(
            -50, [.. cells.Select((cell, i) => air.Cell(cell.Bsic, Offset(cell.Arfcn), cell.PowerDb, 60 + (6 * i), 0.2 * i)[(313 * i)..])]);
        GsmCell[] found = Scan(samples, new(air.Rate) { CenterFrequency = air.Centre });
        Assert.Equal(
            cells.Select(cell => $"{cell.Arfcn} {cell.Bsic} {200 + cell.Bsic}"),
            found.Select(cell => $"{cell.Arfcn} {cell.Bsic} {cell.Identity?.CellId}"));
        Assert.All(cells.Zip(found), pair =>
        {
            Assert.Equal(pair.First.PowerDb, pair.Second.PowerDb, 1.0);
            Assert.Equal(-48e-6 * pair.Second.Frequency.Value, pair.Second.FrequencyError, 60.0);
            Assert.Equal(48, pair.Second.Ppm.Value, 0.05);
        });
    }

    [Fact]
    public void Without_a_centre_the_frames_give_the_clock_error_and_a_cell_between_channels_comes_once()
    {
        var air = new Air(800e3, 400, Ppm: -20, Centre: 0);
        GsmCell cell = Assert.Single(Scan(air.Mix(-15, air.Cell(9, 100e3, 0, 0)), new(air.Rate)));
        Assert.Null(cell.Arfcn);
        Assert.Equal(100e3, cell.Offset + cell.FrequencyError, 50.0);
        Assert.Equal(-20, cell.Ppm.Value, 0.5);
    }

    [Fact]
    public void A_retuned_radio_adds_to_the_table_and_a_cell_comes_again_only_with_its_id()
    {
        var air = new Air(400e3, 25);
        Complex32[][] parts = [air.Cell(1, 0, 0, 10), air.Cell(2, -50e3, 0, 10), air.Cell(1, 0, 0, 95), air.Cell(1, 0, 0, 95)];
        int length = parts[0].Length;
        GsmCell[] found = Scan(
            air.Mix(-20, [.. parts.SelectMany(part => part)]),
            new(air.Rate) { CenterFrequency = 941e6 },
            (length, new Retuned(1.05e6)), (2 * length, new Retuned(0)), (3 * length, new Gap()));
        Assert.Equal(["30 1 ", "35 2 ", "30 1 201"], found.Select(cell => $"{cell.Arfcn} {cell.Bsic} {cell.Identity?.CellId}"));
    }

    [Fact]
    public void The_text_is_a_table()
    {
        string[] lines = Tool.Run("run", "gsm-scan", Fixtures.Gsm, "--center-frequency", "941.8M").Succeeded().Output.TrimEnd().Split('\n');
        Assert.Equal(2, lines.Length);
        Assert.Equal(lines[0].Length, lines[1].Length);
        Assert.Matches(@"^arfcn +frequency +offset +bsic +mcc +mnc +lac +ci +power_db +snr_db +frequency_error +ppm$", lines[0]);
        Assert.Matches(@"^ +34 +941800000 +0 +42 +001 +01 +4660 +22136 ", lines[1]);
    }

    [Theory]
    [InlineData("48k", "too low")]
    [InlineData("1G", "too high")]
    public void A_rate_that_cannot_be_scanned_is_refused(string rate, string cause)
    {
        Outcome outcome = Tool.Run("run", "gsm-scan", Fixtures.Gsm, "--sample-rate", rate);
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Errors);
    }

    private static GsmCell[] Scan(Complex32[] samples, StreamFormat format, params (int, Mark)[] marks) =>
    [
        .. Scripts.Chain<Frame>([new Play<Complex32>(samples, format, 2, marks), .. Scripts.Shipped("gsm-scan")]).Items
            .Select(frame => (GsmCell)frame.Fields),
    ];
}
