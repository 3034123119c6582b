using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SdrBlocks.IO.Recordings;

/// <summary>
/// Reads WAV and RF64 as SDR programs write them. The size of the samples is often wrong, so it is believed only if the file ends there
/// or another chunk starts; otherwise they run to the end of the file.
/// </summary>
internal sealed class WavReader(Recording recording, ByteReader bytes)
{
    /// <summary>Our own chunk, whose first byte says whether the channels are pairs of I and Q.</summary>
    public const string ShapeChunk = "iq  ";

    private const int HeaderBytes = 8, MaxChunkBytes = 16 << 20;

    private long? _longSize;

    public static bool Recognises(ReadOnlySpan<byte> start) => start.Length >= 12 && start[8..].StartsWith("WAVE"u8)
        && (start.StartsWith("RIFF"u8) || start.StartsWith("RF64"u8) || start.StartsWith("BW64"u8) || start.StartsWith("RIFX"u8));

    public static void Open(Recording recording, ByteReader bytes) => new WavReader(recording, bytes).Open();

    private static bool IsHeader(ReadOnlySpan<byte> next) => next.Length >= HeaderBytes && (next.StartsWith("data"u8)
        || (!next[..4].ContainsAnyExceptInRange((byte)' ', (byte)'~') && ReadUInt32LittleEndian(next[4..]) < MaxChunkBytes));

    private void Open()
    {
        recording.Kind = bytes.Take(12)[3] switch
        {
            (byte)'F' => "WAV",
            (byte)'4' => "RF64",
            _ => throw recording.Refusal("It is RIFX, the big-endian form of WAV, which cannot be read."),
        };
        long size = ReadUpToSamples();
        if (bytes.IsFile)
        {
            long start = bytes.Offset;
            size = recording.Kind == "WAV" ? Unwrap(size) : size;
            if (bytes.Skip(size) && AtChunkOrEnd(size))
            {
                NextData(describes: true);
            }

            bytes.MoveTo(start);
        }

        StoredSamples.Attach(
            recording, bytes,
            recording.Format is null ? throw recording.Refusal("It has no 'fmt ' chunk before its samples.") : Extents(size));
    }

    private long ReadUpToSamples()
    {
        while (true)
        {
            long place = bytes.Offset;
            (string id, uint size) = bytes.Peek(HeaderBytes).Length == HeaderBytes
                ? TakeHeader()
                : throw recording.Refusal("It ends before its 'data' chunk, so it has no samples.");
            if (id == "data")
            {
                return size == uint.MaxValue ? _longSize ?? size : size;
            }

            if (!id.All(character => character is >= ' ' and <= '~'))
            {
                throw recording.Refusal($"At byte {place} a chunk should start, but none does, and the 'data' chunk is not found.");
            }

            if (size > MaxChunkBytes || !ReadChunk(id, (int)size))
            {
                throw recording.Refusal(
                    $"Its '{id}' chunk claims {size} bytes, which is past {(size > MaxChunkBytes ? "the limit of 16 MiB" : "its end")}.");
            }

            // Where nothing fits, the error is to name the padded place.
            bytes.Skip(AtChunkOrEnd(size) ? 0 : size % 2);
        }
    }

    private (string Id, uint Size) TakeHeader()
    {
        ReadOnlySpan<byte> header = bytes.Take(HeaderBytes);
        return (Encoding.Latin1.GetString(header[..4]), ReadUInt32LittleEndian(header[4..]));
    }

    /// <summary>After a chunk of this size: moves past its pad byte, if the writer added one.</summary>
    private bool AtChunkOrEnd(long size)
    {
        ReadOnlySpan<byte> next = bytes.Peek(HeaderBytes + 1);
        bool isPadded = size % 2 == 1 && !next.IsEmpty && (next.Length == 1 || IsHeader(next[1..]));
        return isPadded ? bytes.Skip(1) : next.IsEmpty || IsHeader(next);
    }

    /// <summary>Past 4 GiB many writers let the size wrap.</summary>
    private long Unwrap(long size)
    {
        long start = bytes.Offset, whole = size + (Math.Max(0, bytes.Remaining - size) >> 32 << 32);
        bool fits = bytes.Skip(whole) && AtChunkOrEnd(whole);
        bytes.MoveTo(start);
        return fits ? whole : size;
    }

    /// <summary>Passes the chunks after some samples, and returns the size of the next samples if there are more.</summary>
    private long? NextData(bool describes)
    {
        while (IsHeader(bytes.Peek(HeaderBytes)))
        {
            (string id, uint size) = TakeHeader();
            if (id == "data")
            {
                return size;
            }

            if (id is "RIFF" or "RF64")
            {
                recording.Warn("Another WAV file is joined to its end, and was left out.");
                break;
            }

            _ = (describes ? ReadChunk(id, (int)size) : bytes.Skip(size)) && AtChunkOrEnd(size);
        }

        return null;
    }

    private IEnumerable<Extent> Extents(long first)
    {
        // Whoever writes to a pipe cannot know the size, and puts zero or a huge one.
        bool isInvented = recording.Name == RecordingOpener.NameOf("-") && first is 0 or >= 0x7FFF_0000;
        for (long? next = first; next is long size; next = NextData(describes: false))
        {
            long start = bytes.Offset;
            yield return new(size);
            if (bytes.Offset - start == size && AtChunkOrEnd(size))
            {
                continue;
            }

            yield return Extent.Rest;
            if (!isInvented)
            {
                recording.Warn(
                    $"Its header gives {size} bytes of samples, but {bytes.Offset - start} follow: "
                    + "it was cut, or its recorder did not finish. "
                    + "All that are there were read.");
            }

            break;
        }
    }

    /// <summary>Returns whether the file holds all of it.</summary>
    private bool ReadChunk(string id, int size)
    {
        ReadOnlySpan<byte> body = bytes.Peek(Math.Min(size, 1 << 16));
        switch (id)
        {
            case "fmt " when recording.Format is null:
                ReadFormat(body);
                break;
            case "ds64" when body.Length >= 16:
                _longSize = long.CreateSaturating(ReadUInt64LittleEndian(body[8..]));
                break;
            case "auxi":
                Auxi.Describe(recording, body);
                break;
            case ShapeChunk when !body.IsEmpty && recording.Width % 2 == 0:
                recording.IsComplex = new(body[0] != 0, "its header");
                break;
        }

        return bytes.Skip(size);
    }

    private void ReadFormat(ReadOnlySpan<byte> body)
    {
        if (body.Length < 16)
        {
            throw recording.Refusal($"Its 'fmt ' chunk has {body.Length} bytes; it needs 16.");
        }

        int codec = ReadUInt16LittleEndian(body), bits = ReadUInt16LittleEndian(body[14..]);
        codec = codec == 0xFFFE && body.Length >= 26 ? ReadUInt16LittleEndian(body[24..]) : codec;
        ValueCoding coding = (codec, (bits + 7) / 8) switch
        {
            (1, 1) => ValueCoding.WavU8,
            (1, 2) => ValueCoding.I16,
            (1, 3) => ValueCoding.I24,
            (1, 4) => ValueCoding.I32,
            (3, 4) => ValueCoding.F32,
            (3, 8) => ValueCoding.F64,
            (1 or 3, _) =>
                throw recording.Refusal($"Its 'fmt ' chunk gives {bits} bits a value; integers have 8 to 32, and floats 32 or 64."),
            _ => throw recording.Refusal(
                $"Its codec is 0x{codec:x}"
                + $"{codec switch { 2 or 0x11 => " (ADPCM)", 6 => " (A-law)", 7 => " (µ-law)", 0x55 => " (MP3)", _ => "" }}; "
                + "only integers and floats can be read. Convert it, for example with sox."),
        };
        recording.Width = recording.RequireChannels(ReadUInt16LittleEndian(body[2..]), "The number of channels in its 'fmt ' chunk");
        recording.Format = new(new(coding, isComplex: false), "its header");
        recording.Offer("its header", ReadUInt32LittleEndian(body[4..]));
    }
}
