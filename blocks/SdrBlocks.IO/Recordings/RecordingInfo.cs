namespace SdrBlocks.IO;

/// <summary>What a recording is, and where each value came from.</summary>
public sealed class RecordingInfo
{
    private RecordingInfo(Recording recording, bool readAll)
    {
        (Name, Kind, Format, Channels) = (recording.Name, recording.Kind, recording.Format, recording.Layout.Channels);
        (SampleRate, CenterFrequency, StartTime) = (recording.Rate!, recording.Frequency, recording.Start);
        (IsComplex, MetadataPath) = (recording.IsComplex!, recording.MetadataPath);
        if (readAll || recording.CanSkip)
        {
            (recording.Unwanted, SampleCount, Gaps) = (long.MaxValue, 0, 0);
            foreach (Piece piece in recording.Pieces)
            {
                SampleCount += piece.Skipped + (piece.Values.Length / recording.Width);
                Gaps += piece.Break is null ? 0 : 1;
            }
        }

        MatchesChecksum = readAll ? recording.MatchesChecksum?.Invoke() : null;
        Warnings = [.. recording.Warnings.Select(damage => $"{Name}: {damage}")];
    }

    /// <summary>What messages call it.</summary>
    public string Name { get; }

    /// <summary>Its container: "WAV", "raw in gzip".</summary>
    public string Kind { get; }

    /// <summary>Its SigMF metadata, if that is a file of its own.</summary>
    public string? MetadataPath { get; }

    /// <summary>How its samples are stored; null where a codec stands in that place.</summary>
    public Fact<SampleFormat>? Format { get; }

    /// <summary>Samples a second, of one channel.</summary>
    public Fact<double> SampleRate { get; }

    /// <summary>The radio frequency at the centre, at its start.</summary>
    public Fact<double>? CenterFrequency { get; }

    /// <summary>When it began.</summary>
    public Fact<DateTimeOffset>? StartTime { get; }

    /// <summary>Whether its samples are I and Q.</summary>
    public Fact<bool> IsComplex { get; }

    /// <summary>Its channels; an IQ pair is one.</summary>
    public int Channels { get; }

    /// <summary>The samples of one channel that can be read; null if it would take reading them to know.</summary>
    public long? SampleCount { get; }

    /// <summary>The places where samples are missing or the radio was retuned; null if the samples were not counted.</summary>
    public int? Gaps { get; }

    /// <summary>Whether the samples have the checksum that the metadata states; null if there is none, or they were not read.</summary>
    public bool? MatchesChecksum { get; }

    /// <summary>The damage found.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Looks at the recording that a block would read.</summary>
    /// <param name="input">The block.</param>
    /// <param name="readAll">Also decodes what cannot be counted otherwise, and checks a checksum.</param>
    /// <exception cref="BadInputException">It cannot be read.</exception>
    public static RecordingInfo Of(InputBlock input, bool readAll = false)
    {
        using Recording recording = RecordingOpener.Open(input, input.RequiredPath);
        return new(recording, readAll);
    }
}
