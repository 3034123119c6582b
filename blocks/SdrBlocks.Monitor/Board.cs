using SdrBlocks.IO;

namespace SdrBlocks.Monitor;

/// <summary>
/// What graphs leave for the page: the run at hand, and the newest frames and notes. Its lock covers only the passing of references;
/// all formatting is done on the request's thread.
/// </summary>
internal sealed class Board
{
    private const int MostFrames = 200, MostNotes = 6, MostBytes = 1024;

    private readonly Guid _id = Guid.NewGuid();
    private readonly Lock _lock = new();

    /// <summary>They are kept apart, so that a flood of failures leaves the good frames.</summary>
    private readonly Queue<Entry> _passed = new(), _failed = new();
    private readonly List<string> _notes = [];
    private volatile WatchedRun? _run;
    private long _frames;

    public void Watch(Graph graph, string title, string? input)
    {
        var origin = new FrameOrigin(graph.Results is [Port first, ..] ? first.Format : new(0), input);
        graph.Received += frame => Add(frame, origin);
        graph.Warning += message => Note($"Warning: {message}");
        _run = new((_run?.Serial ?? 0) + 1, graph, title, input);
    }

    public void Note(string message)
    {
        lock (_lock)
        {
            _notes.Remove(message);
            _notes.Add(message);
            _notes.RemoveRange(0, Math.Max(0, _notes.Count - MostNotes));
        }
    }

    public PageState Read(Seen seen)
    {
        // The run is read first, so that one which says that it has ended comes with all its frames.
        RunState? run = _run?.Read(seen);
        Entry[] entries;
        string[] notes;
        lock (_lock)
        {
            (entries, notes) = ([.. _passed, .. _failed], [.. _notes]);
        }

        IEnumerable<Entry> unseen = entries.Where(entry => entry.Serial > seen.Frame).OrderBy(entry => entry.Serial);
        return new(_id, run, [.. unseen.Select(Describe)], Array.ConvertAll(notes, TerminalText.Escape));
    }

    private static FrameState Describe(Entry entry)
    {
        ReadOnlySpan<byte> content = entry.Frame.Content.Span;
        Dictionary<string, string> fields = [];
        foreach ((string name, object value) in entry.Origin.FieldsOf(entry.Frame))
        {
            fields[TerminalText.Escape(name)] = TerminalText.Escape(FormattableString.Invariant($"{value}"));
        }

        string hex = Convert.ToHexStringLower(content[..Math.Min(content.Length, MostBytes)]);
        return new(entry.Serial, entry.Frame.Time, entry.Frame.Ok, content.Length, hex, fields);
    }

    private void Add(Frame frame, FrameOrigin origin)
    {
        lock (_lock)
        {
            Queue<Entry> kept = frame.Ok ? _passed : _failed;
            kept.Enqueue(new(++_frames, frame, origin));
            if (kept.Count > MostFrames)
            {
                kept.Dequeue();
            }
        }
    }

    private readonly record struct Entry(long Serial, Frame Frame, FrameOrigin Origin);
}
