using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace SdrBlocks.IO;

/// <summary>Formats frames, one a line.</summary>
internal sealed class FrameLines(DateTimeOffset? startTime) : IDisposable
{
    private readonly Utf8JsonWriter _json = new(Stream.Null);

    public void WriteJson(Frame frame, IBufferWriter<byte> output)
    {
        _json.Reset(output);
        _json.WriteStartObject();
        _json.WriteNumber("time", Math.Round(frame.Time, 7));
        foreach ((string name, object? value) in Fields(frame))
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

        _json.WriteEndObject();
        _json.Flush();
        output.Write("\n"u8);
    }

    public void WriteText(Frame frame, IBufferWriter<byte> output)
    {
        IEnumerable<string> fields = Fields(frame).Where(field => field.Value is not null)
            .Select(field => FormattableString.Invariant(
                $"{field.Name}={(field.Value is bool flag ? (flag ? "true" : "false") : field.Value)}"));
        Encoding.UTF8.GetBytes(
            FormattableString.Invariant($"{frame.Time,10:F5} s  {TerminalText.Escape(string.Join(' ', fields))}\n"), output);
    }

    public void Dispose() => _json.Dispose();

    private IEnumerable<(string Name, object? Value)> Fields(Frame frame)
    {
        yield return ("utc", startTime?.AddSeconds(frame.Time).UtcDateTime.ToString(
            "yyyy-MM-ddTHH:mm:ss.ffffffZ", CultureInfo.InvariantCulture));
        yield return ("ok", frame.Ok ? null : false);
        foreach ((string Name, object? Value) field in frame.Fields?.List() ?? [])
        {
            yield return field;
        }

        yield return ("snr_db", frame.SnrDb is double snrDb ? Math.Round(snrDb, 1) : null);
        yield return ("hex", Convert.ToHexStringLower(frame.Content.Span));
    }
}
