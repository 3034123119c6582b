using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace SdrBlocks.IO.Sigmf;

/// <summary>A plain file in an archive. Its name is only a label.</summary>
internal sealed record TarMember(string Name, long Offset, long Bytes);

/// <summary>
/// Walks a tar file: ustar, pax or GNU. The framework's reader allocates what a long name claims, and hides where a member starts.
/// </summary>
internal static class TarMembers
{
    public const int MaxMembers = 10_000;

    private const int BlockBytes = 512, MaxNameBytes = 1 << 16;

    public static bool Recognises(ReadOnlySpan<byte> start) => start.Length == BlockBytes && start[257..].StartsWith("ustar"u8);

    /// <summary>Gives each plain file while <paramref name="bytes"/> stands at its content, which may be read.</summary>
    public static IEnumerable<TarMember> Walk(Recording recording, ByteReader bytes)
    {
        (string? longName, long? longSize) = (null, null);
        for (int members = 0, headers = 0; ReadHeader(recording, bytes) is (string name, char type, long size); headers++)
        {
            bool describesNext = type is 'L' or 'K' or 'x' or 'g';
            if ((members += describesNext ? 0 : 1) > MaxMembers || headers > 4 * MaxMembers)
            {
                throw recording.Refusal($"It has more than {MaxMembers:N0} members, which is the limit for an archive.");
            }

            long start = bytes.Offset;
            if (describesNext)
            {
                string text = Encoding.UTF8.GetString(bytes.Take((int)Math.Min(size, MaxNameBytes)));
                longName = type == 'L' ? text.TrimEnd('\0') : type == 'x' ? PaxValue(text, "path") ?? longName : longName;
                longSize = type == 'x' && long.TryParse(PaxValue(text, "size"), NumberStyles.None, null, out long pax) ? pax : longSize;
            }
            else
            {
                (name, size, longName, longSize) = (longName ?? name, Math.Min(longSize ?? size, 1L << 62), null, null);
                if (type is '0' or '\0' or '7')
                {
                    yield return new(name, start, size);
                }
            }

            bytes.Skip(((size + BlockBytes - 1) & -BlockBytes) - (bytes.Offset - start));
        }
    }

    private static (string Name, char Type, long Size)? ReadHeader(Recording recording, ByteReader bytes)
    {
        ReadOnlySpan<byte> header = bytes.Take(BlockBytes);
        if (!header.ContainsAnyExcept((byte)0))
        {
            return null;
        }

        if (!Recognises(header) || Number(header.Slice(124, 12)) is not (>= 0 and < 1L << 62 and long size))
        {
            recording.Warn($"The tar header at byte {bytes.Offset - header.Length} is damaged, and the members after it were left out.");
            return null;
        }

        string folder = header[262] == 0 ? Text(header.Slice(345, 155)) : ""; // GNU keeps times there.
        return ((folder.Length > 0 ? folder + "/" : "") + Text(header[..100]), (char)header[156], size);
    }

    private static string Text(ReadOnlySpan<byte> field) =>
        Encoding.UTF8.GetString(field.IndexOf((byte)0) is >= 0 and int end ? field[..end] : field);

    /// <summary>Octal digits, or binary after a first byte of 0x80.</summary>
    private static long? Number(ReadOnlySpan<byte> field)
    {
        string digits = Text(field).Trim();
        return field[0] == 0x80 ? BinaryPrimitives.ReadInt64BigEndian(field[4..])
            : digits.All(digit => digit is >= '0' and <= '7') ? digits.Aggregate(0L, (sum, digit) => (8 * sum) + digit - '0')
            : null;
    }

    /// <summary>Each record is a line: its length, a space, and key=value.</summary>
    private static string? PaxValue(string records, string key) => records.Split('\n')
        .Select(record => record.Split([' ', '='], 3))
        .LastOrDefault(parts => parts.Length == 3 && parts[1] == key)?[2];
}
