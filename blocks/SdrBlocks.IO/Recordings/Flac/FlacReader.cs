using System.Buffers.Binary;

namespace SdrBlocks.IO.Recordings;

/// <summary>Reads a FLAC file. A damaged frame becomes a gap, and the next sound one says how long that is.</summary>
internal static class FlacReader
{
    private const int StreamInfoBytes = 34;

    /// <summary>Taggers put one in front, although the format has no place for it.</summary>
    public static void SkipId3Tag(ByteReader bytes)
    {
        if (bytes.Peek(10) is [(byte)'I', (byte)'D', (byte)'3', >= 2 and <= 4, 0, _, < 0x80, < 0x80, < 0x80, < 0x80] header)
        {
            bytes.Skip(10 + ((header[6] << 21) | (header[7] << 14) | (header[8] << 7) | header[9]));
        }
    }

    public static void Open(Recording recording, ByteReader bytes)
    {
        bytes.Take(4);
        ReadOnlySpan<byte> first = bytes.Peek(4 + StreamInfoBytes);
        if (first.Length < 4 + StreamInfoBytes || (first[0] & 0x7f) != 0)
        {
            throw recording.Refusal("Its first FLAC metadata block is cut short, or is not STREAMINFO.");
        }

        ulong packed = BinaryPrimitives.ReadUInt64BigEndian(first[14..]);
        (recording.Kind, recording.Width) = ("FLAC", (int)((packed >> 41) & 7) + 1);
        recording.Offer("its header", packed >> 44);
        var frames = new FlacFrames(
            bytes, recording.Width, (int)((packed >> 36) & 31) + 1, BinaryPrimitives.ReadUInt16BigEndian(first[6..]));
        for (bool isLast = false; !isLast;)
        {
            uint header = bytes.Peek(4).Length == 4 ? BinaryPrimitives.ReadUInt32BigEndian(bytes.Take(4)) : 0xff_ffff;
            isLast = bytes.Skip(header & 0xff_ffff)
                ? header >> 31 == 1
                : throw recording.Refusal("It ends inside a FLAC metadata block, before its samples.");
        }

        recording.Pieces = Read(recording, bytes, frames, recording.Width, total: (long)(packed & 0xf_ffff_ffff));
    }

    private static IEnumerable<Piece> Read(Recording recording, ByteReader bytes, FlacFrames frames, int channels, long total)
    {
        long? next = null, damagedAt = null;
        while (!bytes.Peek(1).IsEmpty)
        {
            if (frames.Read() is not (long firstSample, ReadOnlyMemory<float> values))
            {
                damagedAt ??= bytes.Offset;
                bytes.Take(1);
                bytes.SkipTo([0xff]);
                continue;
            }

            if (damagedAt is not null || firstSample > next)
            {
                recording.Warn(
                    $"It is damaged at byte {damagedAt ?? bytes.Offset}: {Math.Max(0, firstSample - (next ?? 0))} samples are missing.");
                yield return Piece.Missing(firstSample - (next ?? 0));
            }

            (next, damagedAt) = (firstSample + (values.Length / channels), null);
            yield return new(values);
        }

        // Whatever follows the last sample that the header promises is a tag.
        if (total > 0 ? (next ?? 0) < total : damagedAt is not null)
        {
            recording.Warn($"It is cut short or damaged after {next ?? 0} samples.");
        }
    }
}
