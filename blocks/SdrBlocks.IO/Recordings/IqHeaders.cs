using System.IO.Hashing;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SdrBlocks.IO.Recordings;

/// <summary>The formats that are one short header and then IQ: SDRangel's and SatDump's.</summary>
internal static class IqHeaders
{
    private const int SdriqBytes = 32, ZiqBytes = 22, MaxNoteBytes = 16 << 20;

    /// <summary>It has no signature, but its checksum serves as one.</summary>
    public static bool IsSdriq(ReadOnlySpan<byte> start) =>
        start.Length >= SdriqBytes && Crc32.HashToUInt32(start[..28]) == ReadUInt32LittleEndian(start[28..]);

    public static void OpenSdriq(Recording recording, ByteReader bytes)
    {
        ReadOnlySpan<byte> header = Take(recording, bytes, SdriqBytes, "SDRangel");
        uint bits = ReadUInt32LittleEndian(header[20..]);
        ValueCoding coding = bits switch
        {
            16 => ValueCoding.I16,
            24 => ValueCoding.I24In32,
            _ => throw recording.Refusal($"Its header gives {bits} bits a value; SDRangel writes 16 or 24."),
        };
        if (!IsSdriq(header))
        {
            recording.Warn("The CRC of its header is wrong, so its rate, frequency and time may be too.");
        }

        // Seconds before version 6.16.2, and milliseconds since.
        double time = ReadUInt64LittleEndian(header[12..]);
        recording.Offer(
            "its header", ReadUInt32LittleEndian(header), ReadUInt64LittleEndian(header[4..]),
            UnixTime.Of(time < 1e11 ? time : time / 1000));
        Attach(recording, "SDRangel", coding, bytes);
    }

    public static void OpenZiq(Recording recording, ByteReader bytes)
    {
        ReadOnlySpan<byte> header = Take(recording, bytes, ZiqBytes, "ZIQ");
        (bool isCompressed, ulong noteBytes) = (header[4] != 0, ReadUInt64LittleEndian(header[14..]));
        ValueCoding coding = header[5] switch
        {
            8 => ValueCoding.I8,
            16 => ValueCoding.I16,
            32 => ValueCoding.F32,
            byte bits => throw recording.Refusal($"Its header gives {bits} bits a value; ZIQ has 8, 16 or 32."),
        };
        recording.Offer("its header", ReadUInt64LittleEndian(header[6..]));
        if (noteBytes > MaxNoteBytes || !bytes.Skip((long)noteBytes))
        {
            throw recording.Refusal($"Its header gives a note of {noteBytes} bytes, which is past its end or the limit of 16 MiB.");
        }

        Attach(recording, "ZIQ", coding, isCompressed && !bytes.Peek(1).IsEmpty ? Decompression.Open(recording, "zstd", bytes) : bytes);
    }

    private static ReadOnlySpan<byte> Take(Recording recording, ByteReader bytes, int count, string kind) =>
        bytes.Peek(count).Length == count
        ? bytes.Take(count)
        : throw recording.Refusal(bytes.Peek(1).IsEmpty ? "It is empty." : $"It ends inside its {kind} header, which has {count} bytes.");

    private static void Attach(Recording recording, string kind, ValueCoding coding, ByteReader samples)
    {
        (recording.Kind, recording.Width) = (kind, 2);
        (recording.Format, recording.IsComplex) = (new(new(coding, isComplex: true), "its header"), new(true, "its header"));
        StoredSamples.Attach(recording, samples);
    }
}
