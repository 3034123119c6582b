using System.Buffers.Binary;

namespace SdrBlocks.Gsm;

/// <summary>The system information messages of the BCCH (3GPP TS 44.018, section 9.1).</summary>
internal static class SystemInformation
{
    public const int Octets = 23;

    private const byte RadioResources = 0x06, Padding = 0x2b;
    private const byte Si1 = 0x19, Si2 = 0x1a, Si3 = 0x1b, Si4 = 0x1c;

    private static readonly Dictionary<byte, string> Names = new()
    {
        [Si1] = "SI1",
        [Si2] = "SI2",
        [Si3] = "SI3",
        [Si4] = "SI4",
        [0x00] = "SI13",
        [0x02] = "SI2bis",
        [0x03] = "SI2ter",
        [0x04] = "SI9",
        [0x07] = "SI2quater",
        [0x18] = "SI8",
        [0x1f] = "SI7",
    };

    /// <summary>
    /// Whether it has the type of a system information of the BCCH. Paging and subscribers' channels share that coding, so a wrong
    /// frame number or another cell could bring one of theirs here.
    /// </summary>
    public static bool IsBroadcast(ReadOnlySpan<byte> block) => block is [_, RadioResources, byte type, ..]
        && (Names.ContainsKey(type) || type is 0x01 or 0x3d or 0x3e or (>= 0x40 and <= 0x47) or 0x4f);

    /// <summary>Adds what a block says to what is known of it.</summary>
    public static GsmFields Parse(ReadOnlySpan<byte> block, GsmFields fields)
    {
        byte? type = block[1] == RadioResources ? block[2] : null;
        fields = fields with { Type = type is byte known && Names.TryGetValue(known, out string? name) ? name : $"0x{block[2]:x2}" };
        return type switch
        {
            Si3 => WithLocationArea(block[5..], fields) with { CellId = BinaryPrimitives.ReadUInt16BigEndian(block[3..]) },
            Si4 => WithLocationArea(block[3..], fields),
            _ => fields,
        };
    }

    /// <summary>The message that is due in a multiframe, for a cell that has no other channel and no neighbour.</summary>
    public static byte[] Compose(long multiframe, string mcc, string mnc, int lac, int cellId)
    {
        static int Digit(string code, int index) => index < code.Length ? code[index] - '0' : 0xf;
        byte[] area =
        [
            (byte)((Digit(mcc, 1) << 4) | Digit(mcc, 0)), (byte)((Digit(mnc, 2) << 4) | Digit(mcc, 2)), (byte)((Digit(mnc, 1) << 4) | Digit(
                mnc, 0)),
            (byte)(lac >> 8), (byte)lac,
        ];
        byte[] noChannels = new byte[16], controlChannels = [0x48, 0x03, 0x3c], selection = [0x65, 0x06], access = [0xb9, 0x00, 0x00];
        const byte AllColourCodes = 0xff, CellOptions = 0x14;
        byte[] message = (multiframe % 8) switch
        {
            0 => [Si1, .. noChannels, .. access],
            2 or 6 => [Si3, (byte)(cellId >> 8), (byte)cellId, .. area, .. controlChannels, CellOptions, .. selection, .. access],
            3 or 7 => [Si4, .. area, .. selection, .. access],
            _ => [Si2, .. noChannels, AllColourCodes, .. access],
        };
        return [(byte)(((message.Length + 1) << 2) | 1), RadioResources, .. message, .. Enumerable.Repeat(
            Padding, Octets - 2 - message.Length)];
    }

    private static GsmFields WithLocationArea(ReadOnlySpan<byte> area, GsmFields fields) => fields with
    {
        Mcc = $"{area[0] & 15:x}{area[0] >> 4:x}{area[1] & 15:x}",
        Mnc = $"{area[2] & 15:x}{area[2] >> 4:x}{(area[1] >> 4 == 15 ? "" : $"{area[1] >> 4:x}")}",
        Lac = BinaryPrimitives.ReadUInt16BigEndian(area[3..]),
    };
}
