using System.Text.Json;

namespace SdrBlocks.Runtime.Definitions;

/// <summary>The names that users type.</summary>
public static class Names
{
    /// <summary>The key of a C# name: SamplesPerSymbol is samples-per-symbol.</summary>
    public static string Kebab(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name.Split('`')[0].Replace(' ', '-'));

    /// <summary>A sentence that follows "There is no ...": the nearest known name if one is near, else all of them.</summary>
    public static string Suggest(string typed, IEnumerable<string> known)
    {
        string[] names = [.. known];
        string lower = typed.Length > 100 ? "" : typed.ToLowerInvariant();
        string? nearest = names.MinBy(name => Distance(lower, name.ToLowerInvariant()));
        string[] longer = [.. names.Where(name => lower.Length > 2 && name.StartsWith(lower, StringComparison.OrdinalIgnoreCase))];
        return nearest is null ? "There are none."
            : longer.Length > 1 && Distance(lower, nearest.ToLowerInvariant()) > 1 ? $"Did you mean one of {string.Join(", ", longer)}?"
            : Distance(lower, nearest.ToLowerInvariant()) <= Math.Max(2, lower.Length / 3) ? $"Did you mean '{nearest}'?"
            : $"There are: {string.Join(", ", names)}.";
    }

    /// <summary>A key of another program as we would write it: "RS basis" is rs-basis.</summary>
    internal static string Plain(string key) => key.ToLowerInvariant().Replace(' ', '-').Replace('_', '-');

    internal static bool IsNear(string typed, string known) => typed.Length < 100 && Distance(typed, known) <= 2;

    /// <summary>The name itself, or with the first number from 2 that is free.</summary>
    internal static string Unused(string name, Func<string, bool> isTaken) =>
        Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? name : $"{name}-{number}").First(candidate => !isTaken(candidate));

    /// <summary>Levenshtein's.</summary>
    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int i = 1; i < row.Length; i++)
            {
                (diagonal, row[i]) = (row[i], Math.Min(diagonal + (letter == to[i - 1] ? 0 : 1), Math.Min(row[i], row[i - 1]) + 1));
            }
        }

        return row[^1];
    }
}
