using SdrBlocks.IO;

namespace SdrBlocks.Gsm;

/// <summary>A cell that a scan has found.</summary>
/// <param name="Offset">How many hertz above the input's centre its carrier should lie.</param>
/// <param name="Bsic">Its identity code.</param>
public sealed record GsmCell(double Offset, int Bsic) : FrameFields
{
    internal static readonly FrameTable Table = new(
    [
        ("arfcn", 4), ("frequency", 10), ("offset", 9), ("bsic", 2), ("mcc", 3), ("mnc", 3), ("lac", 5), ("ci", 5),
        ("power_db", 6), ("snr_db", 5), ("frequency_error", 6), ("ppm", 6),
    ]);

    /// <summary>Its carrier in hertz, if the input knows its centre.</summary>
    public double? Frequency { get; init; }

    /// <summary>Its channel number, if that lies in a GSM band.</summary>
    public int? Arfcn => Frequency is double hertz ? GsmBands.ArfcnOf(hertz) : null;

    /// <summary>The last SI3 or SI4 that was read of it.</summary>
    public GsmFields? Identity { get; init; }

    /// <summary>Its mean power, in dB over a sample of size 1.</summary>
    public double PowerDb { get; init; }

    /// <summary>How many hertz too high its carrier appears.</summary>
    public double FrequencyError { get; init; }

    /// <summary>By how many millionths the radio's crystal is fast, judging by all cells so far.</summary>
    public double? Ppm { get; init; }

    /// <inheritdoc/>
    public override IEnumerable<(string Name, object? Value)> List() =>
    [
        ("arfcn", Arfcn), ("frequency", Frequency), ("offset", Rounded(Offset, 0)), ("bsic", Bsic),
        ("mcc", Identity?.Mcc), ("mnc", Identity?.Mnc), ("lac", Identity?.Lac), ("ci", Identity?.CellId),
        ("power_db", Rounded(PowerDb, 1)), ("frequency_error", Rounded(FrequencyError, 0)),
        ("ppm", Ppm is double ppm ? Rounded(ppm, 2) : null),
    ];

    /// <summary>Adding zero turns −0 into 0.</summary>
    private static double Rounded(double value, int digits) => Math.Round(value, digits) + 0.0;
}
