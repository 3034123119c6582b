using System.Text.Json;

namespace SdrBlocks.IO.Sigmf;

/// <summary>Reads SigMF metadata. It is lenient about form, and refuses whatever would make it misread the samples.</summary>
internal sealed class SigmfReader(string path)
{
    private const int MaxMebibytes = 16;
    private const double LongestSeconds = 1e8;

    private static readonly JsonDocumentOptions Options = new()
    {
        MaxDepth = 64,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    /// <summary>With <paramref name="formatIsGiven"/>, a datatype that cannot be read is no error.</summary>
    public static Recording Read(SigmfPaths paths, bool formatIsGiven)
    {
        try
        {
            using var document = JsonDocument.Parse(TextFile.Read(paths.Meta, "SigMF metadata", MaxMebibytes), Options);
            return new SigmfReader(paths.Meta).Describe(document.RootElement, paths.Data, formatIsGiven);
        }
        catch (JsonException failure)
        {
            string cause = failure.Message.Split(" LineNumber:")[0];
            throw new BadInputException(
                $"{paths.Meta}:{failure.LineNumber + 1}:{failure.BytePositionInLine + 1}: This is not valid JSON: {cause}", failure);
        }
        catch (InvalidOperationException failure)
        {
            throw new BadInputException($"{paths.Meta}: A text in it is not valid Unicode.", failure);
        }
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

    private Recording Describe(JsonElement root, string dataPath, bool formatIsGiven)
    {
        JsonElement global = Field(root, "global");
        JsonElement[] captures = List(root, "captures");
        JsonElement first = captures.FirstOrDefault();
        Refuse(global.ValueKind != JsonValueKind.Object, "There is no object 'global', so this is not SigMF metadata.");
        Refuse(Field(global, "core:metadata_only").ValueKind == JsonValueKind.True, "core:metadata_only is true: there are no samples.");
        Refuse(
            Number(global, "core:num_channels") is not (null or 1),
            $"core:num_channels is {Text(global, "core:num_channels")}; only one channel can be read.");
        Refuse(
            captures.Skip(1).Any(capture => Number(capture, "core:header_bytes") > 0),
            "core:header_bytes can be read only before the first capture.");

        string? datatype = Text(global, "core:datatype"), dataset = Text(global, "core:dataset");
        SampleFormat? format = datatype is null ? null : SampleFormat.Find(datatype);
        string readable = string.Join(", ", SampleFormat.All.Select(known => known.Datatype));
        Refuse(
            format is null && !formatIsGiven,
            $"core:datatype is {(datatype is null ? "missing" : $"'{datatype}'")}; these can be read: {readable}.");
        Refuse(dataset.AsSpan().ContainsAny(@"/\:"), $"core:dataset is '{dataset}'; it must name a file in the same folder.");

        (double? rate, double? frequency) = (Number(global, "core:sample_rate"), Number(first, "core:frequency"));

        // Indices include the offset of a file in a series, although some writers leave it out.
        double offset = Number(global, "core:offset") is double stated && stated <= Start(first) ? stated : 0;
        double lead = (Start(first) - offset) / rate ?? 0;
        return new(dataset is null ? dataPath : Path.Join(Path.GetDirectoryName(path), dataset))
        {
            MetaPath = path,
            Format = format,
            SampleRate = rate,
            CenterFrequency = frequency == 0 ? null : frequency,
            StartTime = Time(first)?.AddSeconds(lead is > 0 and < LongestSeconds ? -lead : 0),
            Breaks = [.. captures.Zip(captures.Skip(1), (before, after) => BreakBetween(before, after, offset, rate)).OfType<Break>()],
            HeaderBytes = ByteCount(first, "core:header_bytes"),
            TrailingBytes = ByteCount(global, "core:trailing_bytes"),
            Warnings =
            [
                .. List(global, "core:extensions").Where(extension => Field(extension, "optional").ValueKind == JsonValueKind.False)
                    .Select(extension => $"{path}: The extension '{Text(extension, "name")}' is required, but is not understood."),
            ],
        };
    }

    /// <summary>The radio's own count is exact. Time stamps jitter, so they count only beyond a millisecond.</summary>
    private Break? BreakBetween(JsonElement before, JsonElement after, double offset, double? rate)
    {
        double samples = Start(after) - Start(before);
        Refuse(samples < 0, "The captures are not sorted by core:sample_start.");
        double? counted = (Number(after, "core:global_index") - Number(before, "core:global_index") - samples) / rate;
        double? stamped = (Time(after) - Time(before))?.TotalSeconds - (samples / rate);
        double missing = counted ?? (stamped > 1e-3 ? stamped.Value : 0);
        return missing != 0 || Number(after, "core:frequency") - Number(before, "core:frequency") is not (null or 0)
            ? new((long)(Start(after) - offset), Math.Clamp(missing, 0, LongestSeconds))
            : null;
    }

    private double Start(JsonElement capture) => Number(capture, "core:sample_start") ?? 0;

    private long ByteCount(JsonElement owner, string key)
    {
        double count = Number(owner, key) ?? 0;
        Refuse(!(double.IsInteger(count) && count is >= 0 and < 1e18), $"{key} is {Text(owner, key)}; it must be a whole number of bytes.");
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
            throw new BadInputException($"{path}: {key} is '{text}', which is not a number.", failure);
        }
    }

    private void Refuse(bool condition, string cause)
    {
        if (condition)
        {
            throw new BadInputException($"{path}: {cause}");
        }
    }
}
