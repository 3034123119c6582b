namespace SdrBlocks.Satellite;

/// <summary>What is known of a satellite's frame.</summary>
/// <param name="Transmitter">The name of the transmitter that it matched.</param>
public sealed record SatelliteFields(string Transmitter) : FrameFields
{
    private const int AddressBytes = 7, MostAddresses = 10;

    /// <summary>For AX.25: the sender's call sign, with its SSID unless that is 0.</summary>
    public string? Source { get; init; }

    /// <summary>For AX.25: the addressee's.</summary>
    public string? Destination { get; init; }

    /// <summary>For AX.25: the repeaters, with commas between them.</summary>
    public string? Via { get; init; }

    internal Framing? Framing { get; init; }

    /// <inheritdoc/>
    public override IEnumerable<(string Name, object? Value)> List() =>
        [("transmitter", Transmitter), ("source", Source), ("destination", Destination), ("via", Via)];

    /// <summary>
    /// Satellites break AX.25's rules, so this takes any characters. Repeaters count only if their list ends as it should.
    /// </summary>
    internal SatelliteFields WithCallSigns(byte[] frame)
    {
        byte[][] addresses = [.. frame.Chunk(AddressBytes).Take(Math.Min(MostAddresses, frame.Length / AddressBytes))];
        int count = Array.FindIndex(addresses, address => address[^1] % 2 == 1) + 1;
        bool hasRepeaters = count > 2 && addresses[2..count].All(address => address[..^1].All(value => value % 2 == 0 && value >= 2 * ' '));
        return addresses.Length < 2 ? this : this with
        {
            Destination = CallSign(addresses[0]),
            Source = CallSign(addresses[1]),
            Via = hasRepeaters ? string.Join(',', addresses[2..count].Select(CallSign)) : null,
        };
    }

    private static string CallSign(byte[] address) => string.Concat(address[..^1].Select(value => (char)(value >> 1))).Trim(' ', '\0')
        + ((address[^1] >> 1) % 16 is > 0 and int ssid ? FormattableString.Invariant($"-{ssid}") : "");
}
