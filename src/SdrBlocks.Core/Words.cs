using System.Text.Json;

namespace SdrBlocks.Core;

/// <summary>Names as users write them, for messages.</summary>
internal static class Words
{
    public static string Of(object name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name.ToString()!);

    public static string Or(IEnumerable<string> choices) =>
        choices.ToArray() is [.. { Length: > 0 } most, string last] ? $"{string.Join(", ", most)} or {last}" : string.Concat(choices);
}
