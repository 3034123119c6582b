using System.Text.Json;

namespace SdrBlocks.IO;

/// <summary>Reads frames from a file or a pipe: KISS if it starts as KISS does, and otherwise JSON lines.</summary>
internal sealed class FrameFileIntake(Recording file, ByteReader packed) : Intake(file.Name, new(0))
{
    private const int MaxRecordBytes = 1 << 20;

    private DateTimeOffset? _firstKissTime;
    private DateTimeOffset? _kissTime;

    public override double? Progress => file.Progress();

    public static FrameFileIntake Open(string path)
    {
        var file = new Recording(RecordingOpener.NameOf(path));
        return new(file, RecordingOpener.OpenBytes(file, path));
    }

    public override void Run(Feed feed)
    {
        ByteReader bytes = Decompression.Unpack(file, packed);
        bool isKiss = bytes.Peek(1) is [Kiss.End];
        bytes.Take(bytes.Peek(3) is [0xef, 0xbb, 0xbf] ? 3 : 0);
        for (int number = 1; feed.IsWanted && !bytes.Peek(1).IsEmpty; number++)
        {
            ReadOnlySpan<byte> record = TakeRecord(bytes, isKiss ? Kiss.End : (byte)'\n', out bool isWhole);
            if (isKiss && !isWhole)
            {
                feed.Warn("It ends inside a KISS frame, which was left out.");
            }
            else if ((isKiss ? ReadKiss(record) : ReadJson(record, number, feed)) is Frame frame)
            {
                feed.Write(frame);
            }
        }

        file.Warnings.ToList().ForEach(feed.Warn);
    }

    public override void Close() => file.Dispose();

    private ReadOnlySpan<byte> TakeRecord(ByteReader bytes, byte end, out bool isWhole)
    {
        for (int searched = 0; searched <= MaxRecordBytes;)
        {
            ReadOnlySpan<byte> held = bytes.PeekAtLeast(searched + 1).Span;
            int found = held[searched..].IndexOf(end);
            isWhole = found >= 0;
            if (isWhole || held.Length == searched)
            {
                return isWhole ? bytes.Take(searched + found + 1)[..^1] : bytes.Take(searched);
            }

            searched = held.Length;
        }

        throw file.Refusal($"The frame at byte {bytes.Offset} is longer than 1 MiB, the limit. Frames are read as JSON lines or KISS.");
    }

    private Frame? ReadKiss(ReadOnlySpan<byte> record)
    {
        (byte[]? content, DateTimeOffset? time) = Kiss.Decode(record);
        (_firstKissTime, _kissTime) = (_firstKissTime ?? time, time ?? _kissTime);
        double seconds = (_kissTime - _firstKissTime)?.TotalSeconds ?? 0;
        return content is null ? null : new(seconds, content) { Fields = new NamedFields([]) { Utc = _kissTime } };
    }

    /// <summary>A first line that is no frame means that this is another kind of file; a later one is damage.</summary>
    private Frame? ReadJson(ReadOnlySpan<byte> line, int number, Feed feed)
    {
        try
        {
            if (!line.ContainsAnyExcept(" \t\r"u8))
            {
                return null;
            }

            JsonElement root = JsonElement.Parse(line);
            byte[] content = Convert.FromHexString(root.GetProperty("hex").GetString() ?? throw new FormatException());
            return NamedFields.FrameOf(content, FrameLines.FieldsOf(root));
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            const string Cause = "is not a JSON object with a frame's bytes under \"hex\"";
            if (number == 1)
            {
                throw file.Refusal($"Line 1 {Cause}, nor is it KISS.");
            }

            feed.Warn($"Line {number} {Cause}, and was left out.");
            return null;
        }
    }
}
