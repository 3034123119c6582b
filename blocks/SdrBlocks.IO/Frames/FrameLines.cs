using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace SdrBlocks.IO;

/// <summary>Formats frames, one a line.</summary>
internal sealed class FrameLines : IDisposable
{
    private readonly Utf8JsonWriter _json = new(Stream.Null);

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

    public static void WriteText(Frame frame, FrameOrigin origin, IBufferWriter<byte> output) => Encoding.UTF8.GetBytes(
        FormattableString.Invariant($"{frame.Time,10:F5} s  {TerminalText.Escape(Words(origin.FieldsOf(frame), frame))}\n"), output);

    /// <summary>Fields as NAME=VALUE, and then the frame's bytes.</summary>
    public static string Words(IEnumerable<(string Name, object Value)> fields, Frame frame) => string.Concat(fields.Select(
        field => FormattableString.Invariant($"{field.Name}={(field.Value is bool flag ? (flag ? "true" : "false") : field.Value)} ")))
        + $"hex={Convert.ToHexStringLower(frame.Content.Span)}";

    public void Dispose() => _json.Dispose();
}
