namespace SdrBlocks.Satellite;

/// <summary>One downlink, with the keys of gr-satellites' SatYAML files.</summary>
[ForeignKeys]
public sealed record Transmitter
{
    /// <summary>Where it is on the air. The input is expected to be tuned there.</summary>
    [Unit("Hz")]
    public double? Frequency { get; init; }

    /// <summary>FSK, FSK subaudio, AFSK, BPSK, DBPSK, BPSK Manchester or DBPSK Manchester.</summary>
    public required string Modulation { get; init; }

    /// <summary>Channel symbols a second.</summary>
    [Limits(1, 1e7)]
    public required double Baudrate { get; init; }

    /// <summary>Such as AX.25 G3RUH, AX100 ASM+Golay or CCSDS Concatenated.</summary>
    public required string Framing { get; init; }

    /// <summary>For AFSK: the middle of the two tones.</summary>
    [Unit("Hz")]
    [Limits(1, 1e7)]
    public double? AfCarrier { get; init; }

    /// <summary>Half the distance between the tones. FSK's is measured.</summary>
    [Unit("Hz")]
    [Limits(-1e7, 1e7)]
    public double? Deviation { get; init; }

    /// <summary>For CCSDS: the data bytes.</summary>
    [Limits(1, 16_384)]
    public int FrameSize { get; init; } = 223;

    /// <summary>For CCSDS: conventional or dual.</summary>
    public string? RsBasis { get; init; }

    /// <summary>For CCSDS: the codewords of a frame.</summary>
    [Limits(1, 8)]
    public int RsInterleaving { get; init; } = 1;

    /// <summary>For CCSDS and AX100 ASM+Golay: CCSDS or none.</summary>
    public string Scrambler { get; init; } = "CCSDS";

    /// <summary>For CCSDS: differential, or none.</summary>
    public string? Precoding { get; init; }

    /// <summary>For CCSDS Concatenated: CCSDS or NASA-DSN, each perhaps followed by the word uninverted.</summary>
    public string Convolutional { get; init; } = "CCSDS";

    /// <summary>Finds a word among those that a key can have, in any case.</summary>
    internal static int Choose(string? typed, string key, params string[] words) =>
        Array.FindIndex(words, word => word.Equals(typed?.Trim(), StringComparison.OrdinalIgnoreCase)) is >= 0 and int index
            ? index
            : throw new ArgumentException($"It must be {string.Join(" or ", words)}.", key);
}
