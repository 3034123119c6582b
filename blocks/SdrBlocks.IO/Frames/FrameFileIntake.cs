using System.Text.Json;

namespace SdrBlocks.IO;

/// <summary>A frame's fields as another program has named them.</summary>
/// <param name="Values">Each one's name and value.</param>
public sealed record NamedFields(IReadOnlyList<(string Name, object? Value)> Values) : FrameFields
{
    /// <inheritdoc/>
    public override IEnumerable<(string Name, object? Value)> List() => Values;

    /// <summary>A frame with these fields. Those that every frame has are taken out of them; a "utc" sets the feed's start.</summary>
    public static Frame FrameOf(ReadOnlyMemory<byte> content, IReadOnlyList<(string Name, object? Value)> fields, Feed feed)
    {
        object? Field(string name) => fields.FirstOrDefault(field => field.Name == name).Value;
        double time = Field("time") is double stated and >= 0 and < 1e10 ? stated : 0;
        if (Times.TryParse(Field("utc") as string).After(-time) is DateTimeOffset start)
        {
            feed.BeganAt(start);
        }

        return new(time, content)
        {
            Ok = Field("ok") is not false,
            SnrDb = Field("snr_db") as double?,
            Fields = new NamedFields([.. fields.Where(field => field.Name is not ("time" or "utc" or "ok" or "snr_db" or "hex"))]),
        };
    }
}

/// <summary>Reads frames from a file or a pipe: KISS if it starts as KISS does, and otherwise JSON lines.</summary>
internal sealed class FrameFileIntake(Recording file, ByteReader packed) : Intake(file.Name, new(0))
{
    private const int MaxRecordBytes = 1 << 20;

    private DateTimeOffset? _firstKissTime;
    private double _kissSeconds;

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
            else if ((isKiss ? ReadKiss(record, feed) : ReadJson(record, number, feed)) is Frame frame)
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

    private Frame? ReadKiss(ReadOnlySpan<byte> record, Feed feed)
    {
        (byte[]? content, DateTimeOffset? time) = Kiss.Decode(record);
        if (time is not null)
        {
            feed.BeganAt(_firstKissTime ??= time.Value);
            _kissSeconds = (time - _firstKissTime).Value.TotalSeconds;
        }

        return content is null ? null : new(_kissSeconds, content);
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
            return NamedFields.FrameOf(content, [.. root.EnumerateObject().Select(field => (field.Name, ValueOf(field.Value)))], feed);
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            const string Cause = "is not a JSON object with a frame's bytes under \"hex\"";
            feed.Warn(number > 1 ? $"Line {number} {Cause}, and was left out." : throw file.Refusal($"Line 1 {Cause}, nor is it KISS."));
            return null;
        }
    }

    private static object? ValueOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => value.GetString(),
        JsonValueKind.Number => value.GetDouble(),
        JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
        _ => null,
    };
}
