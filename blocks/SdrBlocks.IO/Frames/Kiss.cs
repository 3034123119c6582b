using System.Buffers.Binary;

namespace SdrBlocks.IO;

/// <summary>KISS framing (Chepponis and Karn, 1987), with the time frames of gr-satellites.</summary>
internal static class Kiss
{
    public const byte End = 0xc0;

    private const byte Escape = 0xdb, EscapedEnd = 0xdc, EscapedEscape = 0xdd, Data = 0, Time = 9;

    /// <summary>A data frame, after a time frame if there is a time.</summary>
    public static byte[] Encode(ReadOnlySpan<byte> content, DateTimeOffset? time)
    {
        List<byte> bytes = [];
        if (time is not null)
        {
            Span<byte> milliseconds = stackalloc byte[8];
            BinaryPrimitives.WriteInt64BigEndian(milliseconds, time.Value.ToUnixTimeMilliseconds());
            Append(bytes, Time, milliseconds);
        }

        Append(bytes, Data, content);
        return [.. bytes];
    }

    /// <summary>What lies between two ends: data, a time, or for any other command neither.</summary>
    public static (byte[]? Content, DateTimeOffset? Time) Decode(ReadOnlySpan<byte> escaped)
    {
        List<byte> bytes = [];
        for (int i = 0; i < escaped.Length; i++)
        {
            bool isPair = escaped[i..] is [Escape, EscapedEnd or EscapedEscape, ..];
            bytes.Add(!isPair ? escaped[i] : escaped[++i] == EscapedEnd ? End : Escape);
        }

        return bytes.ToArray() switch
        {
            [Time, .. { Length: 8 } time] => (null, UnixTime.Of(BinaryPrimitives.ReadInt64BigEndian(time) / 1e3)),
            [byte command, .. { Length: > 0 } content] when (command & 0xf) == Data => (content, null),
            _ => default,
        };
    }

    private static void Append(List<byte> bytes, byte command, ReadOnlySpan<byte> content)
    {
        bytes.AddRange([End, command]);
        foreach (byte value in content)
        {
            bytes.AddRange(value == End ? [Escape, EscapedEnd] : value == Escape ? [Escape, EscapedEscape] : [value]);
        }

        bytes.Add(End);
    }
}
