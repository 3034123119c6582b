namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>
/// Where something stands in a file. Line 0 means that it came from elsewhere, which <paramref name="Source"/> then names.
/// </summary>
internal readonly record struct Place(string Source, long Line, long Column)
{
    public BadInputException Error(string message, Exception? cause = null) => new($"{this}: {message}", cause);

    public override string ToString() => Line == 0 ? Source : $"{Source}:{Line}:{Column}";
}

/// <summary>A YAML value. Every scalar stays text until a parameter's type says how to read it.</summary>
internal abstract class YamlNode
{
    public const int MaxDepth = 64;
    public const int MaxValues = 500_000;

    /// <summary>Aliases and parameters share nodes, so a small file can stand for a huge tree. This counts that tree as it grows.</summary>
    protected YamlNode(Place place, IReadOnlyCollection<YamlNode> children)
    {
        Place = place;
        Values = 1 + children.Sum(child => child.Values);
        Depth = 1 + children.Select(child => child.Depth).DefaultIfEmpty().Max();
        RequireDepth(Depth, place);
        if (Values > MaxValues)
        {
            throw place.Error($"With its aliases and parameters written out, this has more than {MaxValues} values, which is the limit.");
        }
    }

    public Place Place { get; }

    /// <summary>True where a key has no value.</summary>
    public bool IsNull => this is YamlScalar { IsPlain: true, Text: "" or "~" or "null" };

    /// <summary>Itself and all that it holds, with aliases written out.</summary>
    public long Values { get; }

    private int Depth { get; }

    public static void RequireDepth(int depth, Place place)
    {
        if (depth > MaxDepth)
        {
            throw place.Error($"This is nested more than {MaxDepth} deep, which is the limit.");
        }
    }

    /// <summary>Follows a path such as coding.2.Polynomial as far as this has it; if not at all, gives <paramref name="place"/>.</summary>
    public Place PlaceOf(string? path, Place place)
    {
        YamlNode? node = this;
        foreach (string key in path?.Split('.').Select(Definitions.Names.Kebab) ?? [])
        {
            IReadOnlyList<(YamlScalar Key, YamlNode Value)> entries = (node as YamlMap)?.Entries ?? [];
            node = int.TryParse(key, out int index)
                ? (node as YamlList)?.Items.ElementAtOrDefault(index) ?? entries.ElementAtOrDefault(index).Value
                : entries.FirstOrDefault(entry => Definitions.Names.Plain(entry.Key.Text) == key).Value;
            place = node?.Place ?? place;
        }

        return place;
    }

    public string AsText(string what) => (this as YamlScalar)?.Text ?? throw Mismatch(what, "a single value");

    public IReadOnlyList<YamlNode> AsList(string what) => (this as YamlList)?.Items ?? throw Mismatch(what, "a list");

    public YamlMap AsMap(string what) => IsNull ? new(Place, []) : this as YamlMap ?? throw Mismatch(what, "keys with values");

    private BadInputException Mismatch(string what, string expected) => Place.Error($"{what} takes {expected}, not " + this switch
    {
        YamlScalar scalar => IsNull ? "nothing." : $"{scalar}.",
        YamlList => "a list.",
        _ => "keys with values.",
    });
}

internal sealed class YamlScalar(Place place, string text, bool isPlain = true) : YamlNode(place, [])
{
    public string Text { get; } = text;

    /// <summary>Without quotes.</summary>
    public bool IsPlain { get; } = isPlain;

    /// <summary>Quoted and cut short, for messages.</summary>
    public override string ToString() => Text.Length > 60 ? $"'{Text[..60]}...'" : $"'{Text}'";
}

internal sealed class YamlList(Place place, IReadOnlyList<YamlNode> items) : YamlNode(place, items)
{
    public IReadOnlyList<YamlNode> Items { get; } = items;
}

internal sealed class YamlMap(Place place, IReadOnlyList<(YamlScalar Key, YamlNode Value)> entries)
    : YamlNode(StartOf(place, entries), [.. entries.Select(entry => entry.Value)])
{
    public IReadOnlyList<(YamlScalar Key, YamlNode Value)> Entries { get; } = entries;

    public YamlNode? this[string key] => Entries.FirstOrDefault(entry => entry.Key.Text == key).Value;

    /// <summary>This map with a key set, or with a null value removed.</summary>
    public YamlMap With(YamlScalar key, YamlNode? value) =>
        new(Place, [.. Entries.Where(entry => entry.Key.Text != key.Text), .. value is null ? [] : new[] { (key, value) }]);

    public void RequireKeys(IReadOnlyCollection<string> known, string owner, string noun)
    {
        if (Entries.FirstOrDefault(entry => !known.Contains(entry.Key.Text)).Key is YamlScalar unknown)
        {
            throw unknown.Place.Error($"{owner} has no {noun} {unknown}. {Definitions.Names.Suggest(unknown.Text, known)}");
        }
    }

    /// <summary>The parser places a lone pair inside brackets, as in [a: 1], at the file's start.</summary>
    private static Place StartOf(Place place, IReadOnlyList<(YamlScalar Key, YamlNode Value)> entries) =>
        place is { Line: 1, Column: 1 } && entries is [var only] && only.Key.Place.Source == place.Source ? only.Key.Place : place;
}
