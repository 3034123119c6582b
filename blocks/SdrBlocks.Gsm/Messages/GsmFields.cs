namespace SdrBlocks.Gsm;

/// <summary>What is known of a BCCH block.</summary>
/// <param name="FrameNumber">The frame of its first burst.</param>
/// <param name="Bsic">The cell's identity code.</param>
public sealed record GsmFields(int FrameNumber, int Bsic) : FrameFields
{
    /// <summary>The message, such as SI3; for one without a name, its type octet in hex.</summary>
    public string? Type { get; init; }

    /// <summary>The mobile country code.</summary>
    public string? Mcc { get; init; }

    /// <summary>The mobile network code, as text: 02 is not 002.</summary>
    public string? Mnc { get; init; }

    /// <summary>The location area code.</summary>
    public int? Lac { get; init; }

    /// <summary>The cell's id within its location area.</summary>
    public int? CellId { get; init; }

    /// <inheritdoc/>
    public override IEnumerable<(string Name, object? Value)> List() =>
        [("fn", FrameNumber), ("bsic", Bsic), ("type", Type), ("mcc", Mcc), ("mnc", Mnc), ("lac", Lac), ("ci", CellId)];
}
