using System.Security.Cryptography;
using System.Text.Json;

namespace SdrBlocks.IO.Sigmf;

/// <summary>Reads SigMF metadata. It is lenient about form, and refuses whatever would make it misread the samples.</summary>
internal sealed class SigmfReader
{
    public const int MaxMebibytes = 16;

    private const double LongestSeconds = 1e8;

    private readonly Recording _recording;
    private readonly string _name;
    private readonly List<(long Sample, long HeaderBytes, Break? Break)> _captures = [];
    private long _trailingBytes;
    private string? _checksum;

    private SigmfReader(Recording recording, string name) => (_recording, _name) = (recording, name);

    public static JsonDocumentOptions Options { get; } =
        new() { MaxDepth = 64, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <summary>The name of the data file, if it is not that of the metadata.</summary>
    public string? Dataset { get; private set; }

    /// <summary>Tells a recording what the metadata says.</summary>
    public static SigmfReader Read(Recording recording, string name, string text)
    {
        try
        {
            using var document = JsonDocument.Parse(text, Options);
            var reader = new SigmfReader(recording, name);
            reader.Describe(document.RootElement);
            return reader;
        }
        catch (JsonException failure)
        {
            string cause = failure.Message.Split(" LineNumber:")[0];
            throw new BadInputException(
                $"{name}:{failure.LineNumber + 1}:{failure.BytePositionInLine + 1}: This is not valid JSON: {cause}", failure);
        }
        catch (InvalidOperationException failure)
        {
            throw new BadInputException($"{name}: A text in it is not valid Unicode.", failure);
        }
    }

    /// <summary>Makes the rest of these bytes the recording's samples.</summary>
    /// <param name="data">The data file.</param>
    /// <param name="reopen">Gives the same bytes again, if that can be done.</param>
    public void Attach(ByteReader data, Func<ByteReader>? reopen)
    {
        if (_trailingBytes > 0)
        {
            Refuse(data.End == long.MaxValue, "core:trailing_bytes cannot be used with compressed samples. Unpack them first.");
            Refuse(_trailingBytes > data.Remaining, $"core:trailing_bytes is {_trailingBytes}, but the data has {data.Remaining}.");
            data.End -= _trailingBytes;
        }

        if (_captures is [(0, long headerBytes, _), ..])
        {
            Refuse(headerBytes > data.Remaining, $"core:header_bytes is {headerBytes}, but the data has {data.Remaining}.");
        }

        _recording.MatchesChecksum = _checksum is null || reopen is null
            ? null
            : () => Convert.ToHexString(SHA512.HashData(reopen())).Equals(_checksum, StringComparison.OrdinalIgnoreCase);
        StoredSamples.Attach(_recording, data, Extents(data));
    }

    private static JsonElement Field(JsonElement owner, string key) =>
        owner.ValueKind == JsonValueKind.Object && owner.TryGetProperty(key, out JsonElement value) && value.ValueKind != JsonValueKind.Null
            ? value
            : default;

    private static string? Text(JsonElement owner, string key) =>
        Field(owner, key) is { ValueKind: not JsonValueKind.Undefined } value ? value.ToString() : null;

    private static JsonElement[] List(JsonElement owner, string key) =>
        Field(owner, key) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];

    /// <summary>A time that cannot be read counts as absent.</summary>
    private static DateTimeOffset? Time(JsonElement capture) => Times.TryParse(Text(capture, "core:datetime"));

    private IEnumerable<Extent> Extents(ByteReader data)
    {
        int sampleBytes = _recording.Format!.Value.Coding.Bytes * _recording.Width;
        (long position, Break? pending) = (0, null);
        foreach ((long sample, long headerBytes, Break? next) in _captures)
        {
            yield return new(long.CreateSaturating((Int128)(sample - position) * sampleBytes), pending);
            data.Skip(headerBytes);
            if (data.Peek(1).IsEmpty)
            {
                yield break;
            }

            (position, pending) = (sample, next);
        }

        yield return Extent.Rest with { Break = pending };
    }

    private void Describe(JsonElement root)
    {
        JsonElement global = Field(root, "global");
        JsonElement[] captures = List(root, "captures");
        JsonElement first = captures.FirstOrDefault();
        Refuse(global.ValueKind != JsonValueKind.Object, "There is no object 'global', so this is not SigMF metadata.");
        Refuse(Field(global, "core:metadata_only").ValueKind == JsonValueKind.True, "core:metadata_only is true: there are no samples.");
        DescribeSamples(global);

        (Dataset, _checksum) = (Text(global, "core:dataset"), Text(global, "core:sha512"));
        Refuse(Dataset.AsSpan().ContainsAny("/\\:\0"), $"core:dataset is '{Dataset}'; it must name a file in the same folder.");
        _trailingBytes = Count(global, "core:trailing_bytes");

        double? rate = _recording.Rate?.Value ?? Number(global, "core:sample_rate");
        Refuse(rate <= 0, $"core:sample_rate is {Text(global, "core:sample_rate")}; it must be above 0. Give --sample-rate.");
        _recording.Offer("core:sample_rate", rate);
        _recording.Offer("core:frequency", frequency: Number(first, "core:frequency"));

        // Indices include the offset of a file in a series, although some writers leave it out.
        long offset = Count(global, "core:offset") is long stated && stated <= Start(first) ? stated : 0;
        _recording.FirstIndex = offset;
        double lead = (Start(first) - offset) / rate ?? 0;
        _recording.Offer("core:datetime", start: Time(first).After(lead < LongestSeconds ? -lead : 0));
        for (int i = 0; i < captures.Length; i++)
        {
            Break? before = i == 0 ? null : BreakBetween(captures[i - 1], captures[i], first, rate ?? 1);
            _captures.Add((Start(captures[i]) - offset, Count(captures[i], "core:header_bytes"), before));
        }

        foreach (JsonElement extension in List(global, "core:extensions"))
        {
            if (Field(extension, "optional").ValueKind == JsonValueKind.False)
            {
                _recording.Warn($"The extension '{Text(extension, "name")}' is required, but is not understood.");
            }
        }
    }

    private void DescribeSamples(JsonElement global)
    {
        string? datatype = Text(global, "core:datatype");
        _recording.Format ??= SampleFormat.Find(datatype ?? "") is SampleFormat format ? new(format, "core:datatype") : null;
        Refuse(
            _recording.Format is null,
            $"core:datatype is {(datatype is null ? "missing" : $"'{datatype}'")}. A datatype is c or r; "
            + "then f64, f32, i32, i16, u32 or u16 with _le or _be, or i8 or u8. Give --format.");
        int channels = _recording.RequireChannels(Number(global, "core:num_channels") ?? 1, "core:num_channels");
        _recording.IsComplex = new(_recording.Format!.Value.IsComplex, _recording.Format.Source);
        _recording.Width = channels * _recording.Format.Value.Parts;
    }

    /// <summary>The radio's own count is exact. Time stamps jitter, so they count only beyond their last digit or a millisecond.</summary>
    private Break? BreakBetween(JsonElement before, JsonElement after, JsonElement first, double rate)
    {
        double samples = Start(after) - Start(before);
        Refuse(samples < 0, "The captures are not sorted by core:sample_start.");
        double? counted = Number(after, "core:global_index") - Number(before, "core:global_index") - samples;
        double? stamped = (Time(after) - Time(before))?.TotalSeconds - (samples / rate);
        double jitter = $"{Text(before, "core:datetime")}{Text(after, "core:datetime")}".Contains('.') ? 1e-3 : 1;
        double missing = counted ?? (stamped > jitter || stamped < -1 ? stamped.Value * rate : 0);
        if (missing < 0)
        {
            _recording.Warn("A capture lies before the end of the one above it. Its times count on from that end.");
        }

        double? frequency = Number(after, "core:frequency");
        bool isRetuned = frequency - Number(before, "core:frequency") is not (null or 0);
        return missing != 0 || isRetuned
            ? new(Math.Clamp(missing, 0, LongestSeconds * rate), isRetuned ? frequency - Number(first, "core:frequency") ?? 0 : null)
            : null;
    }

    private long Start(JsonElement capture) => Count(capture, "core:sample_start");

    private long Count(JsonElement owner, string key)
    {
        // A double would round the index of a radio that counts from 1970.
        if (Field(owner, key) is { ValueKind: JsonValueKind.Number } field && field.TryGetInt64(out long exact) && exact >= 0)
        {
            return exact;
        }

        double count = Number(owner, key) ?? 0;
        Refuse(!(double.IsInteger(count) && count is >= 0 and < 9e18), $"{key} is {Text(owner, key)}; it must be a whole number.");
        return (long)count;
    }

    private double? Number(JsonElement owner, string key)
    {
        string? text = Text(owner, key);
        try
        {
            return text is null ? null : Numbers.Parse(text);
        }
        catch (FormatException failure)
        {
            throw new BadInputException($"{_name}: {key} is '{text}', which is not a number.", failure);
        }
    }

    private void Refuse(bool condition, string cause)
    {
        if (condition)
        {
            throw new BadInputException($"{_name}: {cause}");
        }
    }
}
