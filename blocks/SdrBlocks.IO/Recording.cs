namespace SdrBlocks.IO;

/// <summary>What a recording says about itself, by its metadata or its name.</summary>
/// <param name="DataPath">The file of its samples.</param>
internal sealed record Recording(string DataPath)
{
    public bool IsStandardInput { get; init; }

    public SampleFormat? Format { get; init; }

    public double? SampleRate { get; init; }

    public double? CenterFrequency { get; init; }

    public DateTimeOffset? StartTime { get; init; }

    /// <summary>Bytes before the first sample.</summary>
    public long HeaderBytes { get; init; }

    /// <summary>Bytes after the last sample.</summary>
    public long TrailingBytes { get; init; }

    /// <summary>The file of its metadata, if it has one.</summary>
    public string? MetaPath { get; init; }

    /// <summary>Where the samples do not go on from those before them, in order.</summary>
    public IReadOnlyList<Break> Breaks { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>Before this sample, so many seconds of signal are missing from the file; none if the radio was only retuned.</summary>
internal readonly record struct Break(long Sample, double Seconds);
