using NVorbis;
using NVorbis.Contracts;

namespace SdrBlocks.IO.Recordings;

/// <summary>
/// Hands packets to the Vorbis decoder, whose own Ogg reader loses good pages around a bad one and is silent on a cut file.
/// </summary>
internal sealed class VorbisPackets(IEnumerator<byte[]> packets) : NVorbis.Contracts.IPacketProvider
{
    /// <summary>Several times what any encoder's codebooks hold together.</summary>
    private const long MaxCodebookValues = 1 << 22;

    private Packet? _peeked;

    /// <summary>Stands in for a file's comments, whose lengths the decoder would believe.</summary>
    public static byte[] NoComments => [3, .. "vorbis"u8, 0, 0, 0, 0, 0, 0, 0, 0, 1];

    public bool CanSeek => false;

    public int StreamSerial => 0;

    /// <summary>Walks the codebooks of a setup header (Vorbis I, section 3.2.1), since the decoder allocates whatever they claim.</summary>
    public static bool CodebooksFit(byte[] setup)
    {
        var bits = new Packet(setup);
        bits.SkipBits(7 * 8);
        long Read(int count) => (long)((IPacket)bits).ReadBits(count);
        long total = 0;
        for (long books = Read(8) + 1; books > 0; books--)
        {
            (_, long dimensions, long entries) = (Read(24), Read(16), Read(24));
            if ((total += entries * (dimensions + 4)) > MaxCodebookValues || dimensions == 0)
            {
                return false;
            }

            bool isOrdered = Read(1) == 1, isSparse = Read(isOrdered ? 5 : 1) == 1 && !isOrdered;
            for (long entry = 0; entry < entries && bits.BitsRemaining > 0;)
            {
                entry += isOrdered ? Read(64 - (int)long.LeadingZeroCount(entries - entry)) : 1;
                bits.SkipBits(isOrdered || (isSparse && Read(1) == 0) ? 0 : 5);
            }

            if (Read(4) is > 0 and long lookup)
            {
                bits.SkipBits(64);
                long values = lookup == 1 ? (long)(Math.Pow(entries, 1.0 / dimensions) + 1e-9) : entries * dimensions;
                bits.SkipBits((int)(((Read(4) + 1) * values) + 1));
            }
        }

        return bits.BitsRemaining > 0;
    }

    public IPacket? PeekNextPacket() => _peeked ??= packets.MoveNext() ? new(packets.Current) : null;

    public IPacket? GetNextPacket()
    {
        (IPacket? next, _peeked) = (PeekNextPacket(), null);
        return next;
    }

    public long SeekTo(long granulePos, int preRoll, GetPacketGranuleCount getPacketGranuleCount) => throw new NotSupportedException();

    public long GetGranuleCount() => throw new NotSupportedException();

    private sealed class Packet(byte[] bytes) : DataPacket
    {
        private int _position;

        protected override int TotalBits => 8 * bytes.Length;

        public override void Reset()
        {
            _position = 0;
            base.Reset();
        }

        protected override int ReadNextByte() => _position < bytes.Length ? bytes[_position++] : -1;
    }
}
