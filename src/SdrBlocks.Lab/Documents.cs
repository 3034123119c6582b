using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace SdrBlocks.Lab;

/// <summary>What all files of results share.</summary>
internal static class Documents
{
    private const int MaxMebibytes = 512;

    /// <summary>How records are written and read.</summary>
    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    /// <summary>JSON that starts with its format and version, with one line for each key and for each item of a list.</summary>
    public static string Write(string format, int version, JsonObject content)
    {
        static string Text(JsonNode? node) => node is JsonArray { Count: > 0 } list
            ? $"[\n    {string.Join(",\n    ", list.Select(item => item?.ToJsonString() ?? "null"))}\n  ]"
            : node?.ToJsonString() ?? "null";
        IEnumerable<string> lines = content.Select(entry => $"  \"{entry.Key}\": {Text(entry.Value)}");
        return $"{{\n  \"format\": \"{format}\",\n  \"version\": {version},\n{string.Join(",\n", lines)}\n}}\n";
    }

    /// <summary>Whether a file names this format near its start. It is not read any further, so it may be damaged.</summary>
    public static bool Claims(string path, string format)
    {
        using var text = new StreamReader(TextFile.OpenRead(path));
        char[] start = new char[256];
        return start.AsSpan(0, text.ReadBlock(start)).Contains($"\"{format}\"", StringComparison.Ordinal);
    }

    /// <summary>Reads such a file. <paramref name="parse"/> tells of damage by a JSON or format exception.</summary>
    /// <exception cref="BadInputException">The file is of another kind or version, or damaged.</exception>
    public static T Read<T>(string path, string format, int version, Func<JsonElement, T> parse)
    {
        try
        {
            var file = JsonElement.Parse(TextFile.Read(path, "a file of results", MaxMebibytes));
            string? Field(string key) =>
                file.ValueKind == JsonValueKind.Object && file.TryGetProperty(key, out JsonElement value) ? value.ToString() : null;
            return Field("format") != format ? throw new BadInputException($"{path}: This is not a file of the format {format}.")
                : Field("version") != $"{version}"
                    ? throw new BadInputException($"{path}: Its format has version {Field("version")}; this tool reads version {version}.")
                : parse(file);
        }
        catch (Exception failure) when (failure is JsonException or FormatException)
        {
            throw new BadInputException($"{path}: The file is damaged. {failure.Message}", failure);
        }
    }

    /// <summary>Rows with the same keys, under a heading.</summary>
    public static string Csv(IReadOnlyList<JsonObject> rows)
    {
        IEnumerable<IEnumerable<string>> lines =
            [.. rows.Take(1).Select(row => row.Select(field => field.Key)), .. rows.Select(row => row.Select(field => Cell(field.Value)))];
        return string.Concat(lines.Select(line => string.Join(',', line) + "\r\n"));
    }

    /// <summary>Text is quoted, and an apostrophe keeps a spreadsheet from taking it for a formula.</summary>
    private static string Cell(JsonNode? node) => node is JsonValue value && value.TryGetValue(out string? text)
        ? $"\"{(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "")}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
        : node?.ToJsonString() ?? "";
}
