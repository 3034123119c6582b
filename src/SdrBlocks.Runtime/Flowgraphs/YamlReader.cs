using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>
/// Builds the tree from the parser's events. YamlDotNet's own loaders overflow the stack on deep nesting,
/// keep the last of two equal keys and ignore merge keys.
/// </summary>
internal sealed class YamlReader
{
    private readonly Scanner _scanner;
    private readonly Parser _parser;
    private readonly Func<long, long, Place> _placeAt;
    private readonly Dictionary<AnchorName, YamlNode> _anchors = [];
    private readonly Stack<(Place Place, char Bracket)> _brackets = new();

    private YamlReader(string text, Func<long, long, Place> placeAt)
    {
        // Text pasted from a web page or a word processor has no-break spaces and curly quotes.
        text = text.Replace('\u00a0', ' ').Replace('\u201c', '"').Replace('\u201d', '"');
        _scanner = new(new StringReader(text));
        (_parser, _placeAt) = (new(_scanner), placeAt);
    }

    public static YamlNode ReadFile(string text, string file) =>
        new YamlReader(text, (line, column) => new(file, line, column)).ReadDocument(text);

    /// <summary>Reads a value that stands in no file; <paramref name="source"/> names it in messages.</summary>
    public static YamlNode ReadValue(string text, string source) => new YamlReader(text, (_, _) => new(source, 0, 0)).ReadDocument(text);

    /// <summary>Reads an option's value. Only brackets make it YAML, so a path with a colon or a hash stays as it was typed.</summary>
    public static YamlNode ReadTyped(string text, string source) =>
        text is ['[' or '{', ..] ? ReadValue(text, source) : new YamlScalar(new(source, 0, 0), text, isPlain: text.Length == 0);

    /// <summary>Reads the values of --set.</summary>
    public static Dictionary<string, YamlNode> ReadSettings(IReadOnlyDictionary<string, string> settings) =>
        settings.ToDictionary(setting => setting.Key, setting => ReadTyped(setting.Value, $"--set {setting.Key}"));

    private YamlNode ReadDocument(string text)
    {
        try
        {
            _parser.Consume<StreamStart>();
            YamlNode root = new YamlScalar(_placeAt(1, 1), "");
            while (_parser.TryConsume<DocumentStart>(out _))
            {
                YamlNode document = ReadNode(1);
                root = document.IsNull ? root : root.IsNull ? document : throw document.Place.Error(
                    "A second document starts here; a file holds one.");
                _parser.Consume<DocumentEnd>();
            }

            return root;
        }
        catch (Exception failure) when (failure is YamlException or InvalidOperationException)
        {
            throw Explain(failure, text);
        }
    }

    /// <summary>The library reports a tab at the start of its mapping, and an open bracket late or without a position.</summary>
    private BadInputException Explain(Exception failure, string text)
    {
        long line = _scanner.CurrentPosition.Line;
        string current = text.Split('\n').ElementAtOrDefault((int)line - 1) ?? "";
        int tab = current.AsSpan(0, current.Length - current.TrimStart().Length).IndexOf('\t');
        if (tab >= 0)
        {
            return _placeAt(line, tab + 1).Error("This line is indented with a tab; YAML needs spaces.", failure);
        }

        var located = failure as YamlException;
        if (_brackets.TryPeek(out (Place Place, char Bracket) open) && (located is null || located.Start.Line != open.Place.Line))
        {
            return open.Place.Error($"This '{open.Bracket}' is not closed, or a comma is missing after it.", failure);
        }

        return located is null
            ? _placeAt(_parser.Current?.End.Line ?? line, _parser.Current?.End.Column ?? 1)
                .Error("This is not valid YAML. Is a bracket left open?", failure)
            : PlaceOf(located.End).Error($"This is not valid YAML: {located.Message}", failure);
    }

    private Place PlaceOf(YamlDotNet.Core.Mark mark) => _placeAt(mark.Line, mark.Column);

    private YamlNode ReadNode(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out AnchorAlias? alias))
        {
            return _anchors.GetValueOrDefault(alias.Value)
                ?? throw PlaceOf(alias.Start).Error($"The anchor '{alias.Value}' is not defined before this alias.");
        }

        _parser.Accept<NodeEvent>(out NodeEvent? start);
        Place place = PlaceOf((start ?? _parser.Current!).Start);
        YamlNode.RequireDepth(depth, place);
        bool bracketed = start is SequenceStart { Style: SequenceStyle.Flow } or MappingStart { Style: MappingStyle.Flow };
        if (bracketed)
        {
            _brackets.Push((place, start is SequenceStart ? '[' : '{'));
        }

        YamlNode node = _parser.Consume<NodeEvent>() switch
        {
            Scalar scalar => new YamlScalar(place, scalar.Value, scalar.Style == ScalarStyle.Plain),
            SequenceStart => ReadList(place, depth),
            _ => ReadMap(place, depth),
        };
        if (bracketed)
        {
            _brackets.Pop();
        }

        if (start is { Anchor.IsEmpty: false })
        {
            _anchors[start.Anchor] = node;
        }

        return node;
    }

    private YamlList ReadList(Place place, int depth)
    {
        List<YamlNode> items = [];
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(ReadNode(depth + 1));
        }

        return new(place, items);
    }

    private YamlMap ReadMap(Place place, int depth)
    {
        List<(YamlScalar Key, YamlNode Value)> entries = [];
        Dictionary<string, Place> keys = [];
        YamlNode? merged = null;
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            YamlNode keyNode = ReadNode(depth + 1);
            YamlScalar key = keyNode as YamlScalar ?? throw keyNode.Place.Error("A key must be a single word.");
            if (!keys.TryAdd(key.Text, key.Place))
            {
                throw key.Place.Error($"The key {key} is a duplicate; it is already given on line {keys[key.Text].Line}.");
            }

            if (key is { IsPlain: true, Text: "<<" })
            {
                merged = ReadNode(depth + 1);
            }
            else
            {
                entries.Add((key, ReadNode(depth + 1)));
            }
        }

        IReadOnlyList<YamlNode> sources = merged is null ? [] : (merged as YamlList)?.Items ?? [merged];
        entries.AddRange(
            sources.SelectMany(source => source.AsMap("<<").Entries).Where(entry => keys.TryAdd(entry.Key.Text, entry.Key.Place)));
        return new(place, entries);
    }
}
