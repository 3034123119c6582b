namespace SdrBlocks.IO.Recordings;

/// <summary>
/// An open recording. Whoever knows something about it offers that, and the first offer stands:
/// the user's comes first, then the file's, then its name's.
/// </summary>
/// <param name="name">What messages call it.</param>
internal sealed class Recording(string name) : IDisposable
{
    public const int MaxChannels = 64;

    private readonly Stack<IDisposable> _owned = new();

    public string Name => name;

    /// <summary>Its container, and any around that: "WAV", "raw in gzip".</summary>
    public string Kind { get; set; } = "raw";

    /// <summary>Its SigMF metadata, if that is a file of its own.</summary>
    public string? MetadataPath { get; set; }

    /// <summary>The index by which its metadata knows its first sample.</summary>
    public long FirstIndex { get; set; }

    /// <summary>Null where a codec stands in its place.</summary>
    public Fact<SampleFormat>? Format { get; set; }

    public Fact<double>? Rate { get; private set; }

    public Fact<double>? Frequency { get; private set; }

    public Fact<DateTimeOffset>? Start { get; private set; }

    /// <summary>Null in an audio file that does not say what its channels are.</summary>
    public Fact<bool>? IsComplex { get; set; }

    /// <summary>The values of one sample of all channels.</summary>
    public int Width { get; set; }

    public SampleLayout Layout => new(Rate!.Value)
    {
        IsComplex = IsComplex!.Value,
        Channels = IsComplex.Value ? Width / 2 : Width,
        CenterFrequency = Frequency?.Value,
        StartTime = Start?.Value,
    };

    /// <summary>Its content, which can be walked once.</summary>
    public IEnumerable<Piece> Pieces { get; set; } = [];

    /// <summary>Whether its samples can be skipped, and so counted, without being read.</summary>
    public bool CanSkip { get; set; }

    /// <summary>How many of the next samples nobody wants. Where it can, the next piece skips them.</summary>
    public long Unwanted { get; set; }

    /// <summary>How far the file has been read, from 0 to 1.</summary>
    public Func<double?> Progress { get; set; } = () => null;

    /// <summary>Reads the samples' file again, and tells whether it has the checksum that the metadata states.</summary>
    public Func<bool>? MatchesChecksum { get; set; }

    /// <summary>The damage found and not yet reported.</summary>
    public Queue<string> Warnings { get; } = new();

    /// <summary>A zero counts as absent.</summary>
    public void Offer(string source, double? rate = null, double? frequency = null, DateTimeOffset? start = null)
    {
        Rate ??= rate is not (null or 0) ? new(rate.Value, source) : null;
        Frequency ??= frequency is not (null or 0) ? new(frequency.Value, source) : null;
        Start ??= start is { Year: >= 1971 and < 9000 } ? new(start.Value, source) : null;
    }

    /// <summary>What the user says stands even if it is zero.</summary>
    public void Insist(double? rate, double? frequency, DateTimeOffset? start)
    {
        Rate = rate is null ? null : new(rate.Value, "--sample-rate");
        Frequency = frequency is null ? null : new(frequency.Value, "--center-frequency");
        Start = start is null ? null : new(start.Value, "--start-time");
    }

    public void Warn(string damage)
    {
        // A file of nothing but damage gives no piece, after which these would be taken.
        if (Warnings.Count < 10 && !Warnings.Contains(damage))
        {
            Warnings.Enqueue(damage);
        }
    }

    public BadInputException Refusal(string cause, Exception? failure = null) => new($"{Name}: {cause}", failure);

    public int RequireChannels(double count, string field) => double.IsInteger(count) && count is >= 1 and <= MaxChannels
        ? (int)count
        : throw Refusal($"{field} is {Numbers.Format(count)}; there must be 1 to {MaxChannels} channels.");

    /// <summary>Keeps something open for as long as the recording is.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Push(resource);
        return resource;
    }

    public void Dispose()
    {
        while (_owned.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
        }
    }
}

/// <summary>One of three things: the values of whole samples, a count of samples that were skipped, or a break.</summary>
internal readonly record struct Piece(ReadOnlyMemory<float> Values, long Skipped = 0, Break? Break = null)
{
    public static Piece Missing(double samples) => new(default, Break: new(Math.Max(0, samples), null));
}

/// <summary>The samples do not go on from those before them.</summary>
/// <param name="MissingSamples">How many are not in the file.</param>
/// <param name="Shift">If the radio was retuned: how far above the first frequency it now stands.</param>
internal readonly record struct Break(double MissingSamples, double? Shift);
