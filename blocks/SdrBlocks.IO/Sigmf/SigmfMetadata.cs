using System.Globalization;
using System.Text.Json;

namespace SdrBlocks.IO.Sigmf;

/// <summary>The metadata of a recording that is being written.</summary>
internal sealed class SigmfMetadata(string datatype, StreamFormat format, string? description)
{
    /// <summary>Keeps an endless run's memory, and the file, within what readers take.</summary>
    public const int MaxEntries = 50_000;

    private readonly List<(long Start, double Time, double Shift)> _captures = [];
    private readonly List<(long Start, int Count, double Time, bool Ok)> _annotations = [];

    public int Entries => _captures.Count + _annotations.Count;

    /// <summary>Whether captures or annotations were left out.</summary>
    public bool IsFull => Entries >= MaxEntries;

    /// <summary>The item at <paramref name="start"/> does not follow on from the one before it, and has this input time.</summary>
    public void AddCapture(long start, double time, double shift)
    {
        if (!IsFull)
        {
            _captures.Add((start, time, shift));
        }
    }

    public void Annotate(long start, int count, double time, bool ok)
    {
        if (!IsFull)
        {
            _annotations.Add((start, count, time, ok));
        }
    }

    public void Write(Stream stream)
    {
        using (var json = new Utf8JsonWriter(stream, new() { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            WriteGlobal(json);
            WriteCaptures(json);
            WriteAnnotations(json);
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
    }

    private void WriteGlobal(Utf8JsonWriter json)
    {
        json.WriteStartObject("global");
        json.WriteString("core:datatype", datatype);
        json.WriteString("core:version", "1.2.0");
        json.WriteString("core:recorder", "SdrBlocks");
        if (format.Rate > 0)
        {
            json.WriteNumber("core:sample_rate", format.ChannelRate);
        }

        if (format.Channels > 1)
        {
            json.WriteNumber("core:num_channels", format.Channels);
        }

        if (description is not null)
        {
            json.WriteString("core:description", description);
        }

        json.WriteEndObject();
    }

    private void WriteCaptures(Utf8JsonWriter json)
    {
        json.WriteStartArray("captures");
        foreach ((long start, double time, double shift) in _captures.DefaultIfEmpty())
        {
            json.WriteStartObject();
            json.WriteNumber("core:sample_start", start);
            if (format.Rate > 0 && _captures.Count > 1)
            {
                json.WriteNumber("core:global_index", Math.Max(0, (long)Math.Round(time * format.ChannelRate)));
            }

            if (format.CenterFrequency is double frequency)
            {
                json.WriteNumber("core:frequency", frequency + shift);
            }

            if (format.StartTime.After(time) is DateTimeOffset began)
            {
                json.WriteString("core:datetime", began.UtcDateTime);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private void WriteAnnotations(Utf8JsonWriter json)
    {
        json.WriteStartArray("annotations");
        foreach ((long start, int count, double time, bool ok) in _annotations)
        {
            json.WriteStartObject();
            json.WriteNumber("core:sample_start", start);
            json.WriteNumber("core:sample_count", count);
            json.WriteString(
                "core:comment", string.Create(CultureInfo.InvariantCulture, $"at {time:0.0######} s{(ok ? "" : ", failed its check")}"));
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
