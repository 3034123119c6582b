namespace SdrBlocks.IO;

/// <summary>What a recording says about itself, by its metadata or its name.</summary>
/// <param name="DataPath">The file of its samples.</param>
internal sealed record Recording(string DataPath)
{
    public SampleFormat? Format { get; init; }

    public double? SampleRate { get; init; }

    public double? CenterFrequency { get; init; }

    public DateTimeOffset? StartTime { get; init; }

    /// <summary>Bytes before the first sample.</summary>
    public long HeaderBytes { get; init; }

    /// <summary>Bytes after the last sample.</summary>
    public long TrailingBytes { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
