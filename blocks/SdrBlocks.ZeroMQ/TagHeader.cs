using static System.Buffers.Binary.BinaryPrimitives;

namespace SdrBlocks.ZeroMQ;

/// <summary>A GNU Radio stream tag. It travels through a graph as a mark, and leaves it as it came.</summary>
/// <param name="Key">Its key.</param>
/// <param name="Value">Its value, as a serialised PMT.</param>
public sealed record StreamTag(string Key, ReadOnlyMemory<byte> Value) : Mark;

/// <summary>What GNU Radio's blocks put before the items of each message when they pass tags.</summary>
/// <param name="Offset">The number of the message's first item in the stream.</param>
/// <param name="Tags">Each with the number of its item.</param>
internal sealed record TagHeader(ulong Offset, IReadOnlyList<(ulong Offset, StreamTag Tag)> Tags)
{
    private static ReadOnlySpan<byte> Magic => [0xf0, 0x5f, 1];

    /// <summary>Moves <paramref name="message"/> past its header; null if it has none that can be read.</summary>
    public static TagHeader? Take(ref ReadOnlySpan<byte> message)
    {
        if (!message.StartsWith(Magic))
        {
            return null;
        }

        try
        {
            var reader = new PmtReader(message[Magic.Length..]);
            ulong offset = ReadUInt64LittleEndian(reader.Take(8));
            List<(ulong, StreamTag)> tags = [];
            for (ulong count = ReadUInt64LittleEndian(reader.Take(8)); count > 0; count--)
            {
                ulong item = ReadUInt64LittleEndian(reader.Take(8));
                string key = reader.Read() as string ?? "";
                ReadOnlySpan<byte> value = reader.Rest;
                reader.Read();
                tags.Add((item, new(key, value[..^reader.Rest.Length].ToArray())));
                reader.Read();
            }

            message = reader.Rest;
            return new(offset, tags);
        }
        catch (FormatException)
        {
            return null;
        }
    }

    public void Write(BinaryWriter message)
    {
        message.Write(Magic);
        message.Write(Offset);
        message.Write((ulong)Tags.Count);
        foreach ((ulong item, StreamTag tag) in Tags)
        {
            message.Write(item);
            message.Write([.. PmtWriter.Of(tag.Key), .. tag.Value.Span, (byte)Pmt.False]);
        }
    }
}
