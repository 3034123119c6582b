using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace SdrBlocks.IO;

/// <summary>Formats frames, one a line.</summary>
internal sealed class FrameLines : IDisposable
{
    private readonly Utf8JsonWriter _json = new(Stream.Null);

    /// <summary>The input whose table has its heading.</summary>
    private FrameOrigin? _headed;

    public void WriteJson(Frame frame, FrameOrigin origin, IBufferWriter<byte> output)
    {
        _json.Reset(output);
        _json.WriteStartObject();
        _json.WriteNumber("time", Math.Round(frame.Time, 7));
        foreach ((string name, object value) in origin.FieldsOf(frame))
        {
            switch (value)
            {
                case string text:
                    _json.WriteString(name, text);
                    break;
                case bool flag:
                    _json.WriteBoolean(name, flag);
                    break;
                case not null when Convert.ToDouble(value, CultureInfo.InvariantCulture) is double number && double.IsFinite(number):
                    _json.WriteNumber(name, number);
                    break;
            }
        }

        _json.WriteString("hex", Convert.ToHexStringLower(frame.Content.Span));
        _json.WriteEndObject();
        _json.Flush();
        output.Write("\n"u8);
    }

    public void WriteText(Frame frame, FrameOrigin origin, IBufferWriter<byte> output)
    {
        void Line(string text) => Encoding.UTF8.GetBytes($"{TerminalText.Escape(text)}\n", output);
        if (origin.Format.Get<FrameTable>() is not FrameTable table)
        {
            Line(Text(frame.Time, Words(origin.FieldsOf(frame), frame)));
            return;
        }

        if (!ReferenceEquals(origin, _headed))
        {
            _headed = origin;
            Line(origin.Input is null ? table.Heading : $"{table.Heading}  file");
        }

        Line($"{table.Row(origin.FieldsOf(frame))}{(origin.Input is null ? "" : $"  {origin.Input}")}");
    }

    /// <summary>Fields as NAME=VALUE, and then the frame's bytes.</summary>
    public static string Words(IEnumerable<(string Name, object Value)> fields, Frame frame) =>
        Words([.. fields, ("hex", Convert.ToHexStringLower(frame.Content.Span))]);

    /// <summary>The line of text for a frame that was written as JSON.</summary>
    public static string TextOf(string json)
    {
        (string Name, object? Value)[] fields = FieldsOf(JsonElement.Parse(json));
        return fields is [("time", double time), .. var rest] ? Text(time, Words(rest)) : Words(fields);
    }

    /// <summary>The fields of a JSON object. A value that no frame's field can have is null.</summary>
    public static (string Name, object? Value)[] FieldsOf(JsonElement line) =>
        [.. line.EnumerateObject().Select(field => (field.Name, ValueOf(field.Value)))];

    public void Dispose() => _json.Dispose();

    private static string Text(double time, string words) => FormattableString.Invariant($"{time,10:F5} s  {words}");

    private static string Words((string Name, object? Value)[] fields) => string.Join(' ', fields.Select(
        field => FormattableString.Invariant($"{field.Name}={(field.Value is bool flag ? (flag ? "true" : "false") : field.Value)}")));

    private static object? ValueOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => value.GetString(),
        JsonValueKind.Number => value.GetDouble(),
        JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
        _ => null,
    };
}
