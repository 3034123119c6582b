using static System.Buffers.Binary.BinaryPrimitives;

namespace SdrBlocks.IO.Recordings;

/// <summary>The packets that end on one page.</summary>
/// <param name="Packets">Each of them, whole.</param>
/// <param name="Granule">The samples that are complete with the last one.</param>
/// <param name="IsFirst">Whether the page starts a stream.</param>
/// <param name="IsLast">Whether it ends one.</param>
/// <param name="FollowsDamage">Whether pages are missing before it.</param>
internal sealed record OggPage(IReadOnlyList<byte[]> Packets, long Granule, bool IsFirst, bool IsLast, bool FollowsDamage);

/// <summary>Reads the pages of an Ogg file (RFC 3533) that pass their check, and joins their segments into packets.</summary>
internal sealed class OggPages(Recording recording, ByteReader bytes)
{
    private const int HeaderBytes = 27, MaxPacketBytes = 16 << 20;

    private static readonly TableCrc Crc = new(32, 0x04C11DB7);

    private readonly List<byte> _packet = [];
    private (uint Serial, uint Number)? _last;
    private bool _lastWasFirst;
    private bool _isInsideLostPacket;
    private bool _isDamaged;

    /// <summary>The next page on which a packet ends; null at the end of the file.</summary>
    public OggPage? Read()
    {
        while (TakeSoundPage() is { IsEmpty: false } page)
        {
            (bool isContinued, bool isFirst, bool isLast) = ((page[5] & 1) != 0, (page[5] & 2) != 0, (page[5] & 4) != 0);
            (uint serial, uint number) = (ReadUInt32LittleEndian(page[14..]), ReadUInt32LittleEndian(page[18..]));

            // Streams side by side start together, and only the first is read.
            if (serial != _last?.Serial && (_lastWasFirst || !isFirst) && _last is not null)
            {
                continue;
            }

            bool follows = isFirst || number == _last?.Number + 1;
            if (!follows)
            {
                recording.Warn($"An Ogg page before byte {bytes.Offset - page.Length} is damaged or missing, and so are its samples.");
            }

            if (!follows || !isContinued)
            {
                _packet.Clear();
                _isInsideLostPacket = isContinued;
            }

            (_last, _lastWasFirst, _isDamaged) = ((serial, number), isFirst, _isDamaged || !follows);
            if (Split(page) is var packets && (packets.Count > 0 || isLast))
            {
                (bool followsDamage, _isDamaged) = (_isDamaged, false);
                return new(packets, ReadInt64LittleEndian(page[6..]), isFirst, isLast, followsDamage);
            }
        }

        return null;
    }

    private List<byte[]> Split(ReadOnlySpan<byte> page)
    {
        List<byte[]> packets = [];
        ReadOnlySpan<byte> body = page[(HeaderBytes + page[26])..];
        foreach (byte length in page.Slice(HeaderBytes, page[26]))
        {
            _isInsideLostPacket |= _packet.Count > MaxPacketBytes;
            _packet.AddRange(_isInsideLostPacket ? [] : body[..length]);
            body = body[length..];
            if (length < 255)
            {
                packets.AddRange(_isInsideLostPacket ? [] : [_packet.ToArray()]);
                _packet.Clear();
                _isInsideLostPacket = false;
            }
        }

        return packets;
    }

    private ReadOnlySpan<byte> TakeSoundPage()
    {
        for (bytes.SkipTo("OggS"u8); bytes.Peek(HeaderBytes).Length == HeaderBytes; bytes.Take(1), bytes.SkipTo("OggS"u8))
        {
            int size = HeaderBytes + bytes.Peek(HeaderBytes)[26];
            foreach (byte length in bytes.Peek(size)[HeaderBytes..])
            {
                size += length;
            }

            ReadOnlySpan<byte> page = bytes.Peek(size);
            if (page.Length == size && Crc.Of(page[26..], Crc.Of([0, 0, 0, 0], Crc.Of(page[..22]))) == ReadUInt32LittleEndian(page[22..]))
            {
                return bytes.Take(size);
            }
        }

        return [];
    }
}
