using System.Globalization;
using SdrBlocks.IO;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SdrBlocks.Gsm;

/// <summary>Wraps a GSM broadcast block for Wireshark: in GSMTAP version 2, and for a pcap file in UDP and IPv4 too.</summary>
internal static class Gsmtap
{
    public const int Port = 4729;

    private const int IpBytes = 20, UdpBytes = 8, RecordBytes = 16, BlockBytes = 23;

    /// <summary>Raw IP, since tshark cannot read pcap's own link type for GSMTAP.</summary>
    public static byte[] PcapHeader => [0xd4, 0xc3, 0xb2, 0xa1, 2, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0, 0, 101, 0, 0, 0];

    public static byte[] Packet(Frame frame, FrameOrigin origin)
    {
        object? number = frame.Fields?.List().FirstOrDefault(field => field.Name == "fn").Value;
        if (number is null or string or bool || frame.Content.Length != BlockBytes)
        {
            throw new InvalidDataException("GSMTAP carries only GSM's broadcast blocks, which have 23 bytes and the field 'fn'.");
        }

        byte[] packet = [2, 4, 1, 0, 0, 0, 0, (byte)sbyte.CreateSaturating(Math.Round(frame.SnrDb ?? 0)), 0, 0, 0, 0, 1, 0, 0, 0];
        WriteUInt16BigEndian(packet.AsSpan(4), (ushort)ArfcnOf(origin.Format.CenterFrequency ?? 0));
        WriteUInt32BigEndian(packet.AsSpan(8), uint.CreateSaturating(Convert.ToDouble(number, CultureInfo.InvariantCulture)));
        return [.. packet, .. frame.Content.Span];
    }

    public static byte[] PcapRecord(Frame frame, FrameOrigin origin)
    {
        byte[] record =
        [
            .. new byte[RecordBytes],
            0x45, 0, 0, 0, 0, 0, 0, 0, 64, 17, 0, 0, 127, 0, 0, 1, 127, 0, 0, 1,
            Port >> 8, Port & 0xff, Port >> 8, Port & 0xff, 0, 0, 0, 0,
            .. Packet(frame, origin),
        ];
        double seconds = (origin.UtcOf(frame) - DateTimeOffset.UnixEpoch)?.TotalSeconds ?? frame.Time;
        (long whole, long microseconds) = Math.DivRem((long)Math.Round(Math.Clamp(seconds, 0, uint.MaxValue) * 1e6), 1_000_000);
        int length = record.Length - RecordBytes;
        long[] fields = [whole, microseconds, length, length];
        for (int i = 0; i < fields.Length; i++)
        {
            WriteUInt32LittleEndian(record.AsSpan(4 * i), (uint)fields[i]);
        }

        Span<byte> ip = record.AsSpan(RecordBytes);
        WriteUInt16BigEndian(ip[2..], (ushort)length);
        WriteUInt16BigEndian(ip[(IpBytes + UdpBytes - 4)..], (ushort)(length - IpBytes));
        int sum = 0;
        for (int i = 0; i < IpBytes; i += 2)
        {
            sum += ReadUInt16BigEndian(ip[i..]);
        }

        WriteUInt16BigEndian(ip[10..], (ushort)~(sum % 0xffff));
        return record;
    }

    /// <summary>The nearest channel, with GSMTAP's flag for the 1900 MHz band; 0 outside the bands.</summary>
    internal static int ArfcnOf(double hertz) => GsmBands.ArfcnOf(hertz) + (GsmBands.IsPcs(hertz) ? 0x8000 : 0) ?? 0;
}
