using System.Text.Json;
using System.Text.Json.Nodes;
using SdrBlocks.Cluster;
using SdrBlocks.IO;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Archives;

/// <summary>One of the recordings of a run.</summary>
/// <param name="Path">As the user named it.</param>
/// <param name="Stamp">Changes when its content does.</param>
/// <param name="IsNamed">Whether its frames name it, as those of a batch do.</param>
internal sealed record Entry(string Path, string Stamp, bool IsNamed)
{
    public static Entry Of(string path, bool isNamed) => new(
        path,
        string.Join(' ', RecordingList.FilesOf(path).Select(HeldFiles.SignatureOf).Select(file => $"{file?.Length}@{file?.Written:O}")),
        isNamed);
}

/// <summary>Recordings, and how they are decoded. As NAME.json it heads a folder NAME.parts, which has a file for each one done.</summary>
/// <param name="Tool">The version of SdrBlocks.</param>
/// <param name="Flowgraph">The flowgraph's name.</param>
/// <param name="Options">The options on which the frames depend.</param>
/// <param name="Fingerprint">A digest of those three, and of the flowgraph's files.</param>
/// <param name="Shard">Which of the recordings are this run's.</param>
/// <param name="Recordings">All of them, in order.</param>
internal sealed record Archive(
    string Tool, string Flowgraph, IReadOnlyList<string> Options, string Fingerprint, string Shard, IReadOnlyList<Entry> Recordings)
{
    public const string Format = "sdrblocks-recordings";

    private const string PartFormat = "sdrblocks-frames";
    private const int Version = 1;

    /// <exception cref="BadInputException">The file is of another kind or version, or damaged.</exception>
    public static Archive Load(string path) => Documents.Read(path, Format, Version, file =>
        file.Deserialize<Archive>(Documents.Options) is Archive archive && Lab.Sweeps.Shard.Parse(archive.Shard).Count > 0
            && !archive.Recordings.Contains(null)
            ? archive
            : throw new FormatException("A recording is missing."));

    /// <summary>Where a recording's frames lie, beside a heading. Shards in one folder share the parts' folder.</summary>
    public static string PartPath(string heading, string stem, Entry entry) => Path.Combine(
        Path.GetDirectoryName(heading)!, $"{stem}.parts", $"{SweepPlan.Digest(entry.Path)}.json");

    public string ToJson() => Documents.Write(Format, Version, JsonSerializer.SerializeToNode(this, Documents.Options)!.AsObject());

    public string PartToJson(Entry entry, Decoded decoded) => Documents.Write(PartFormat, Version, new()
    {
        ["fingerprint"] = Fingerprint,
        ["recording"] = JsonSerializer.SerializeToNode(entry, Documents.Options),
        ["warnings"] = JsonSerializer.SerializeToNode(decoded.Warnings),
        ["refusal"] = decoded.Refusal,
        ["frames"] = new JsonArray([.. decoded.Frames.Select(frame => JsonNode.Parse(frame))]),
    });

    /// <summary>Null if there is no such part, or it is of another flowgraph or another state of the recording.</summary>
    public Decoded? LoadPart(string path, Entry entry) => !File.Exists(path) ? null : Documents.Read(path, PartFormat, Version, file =>
        file.Deserialize<Part>(Documents.Options) is Part part && part.Fingerprint == Fingerprint && part.Recording == entry
            ? new Decoded([.. part.Frames.Select(frame => frame?.ToJsonString() ?? throw new FormatException("A frame is missing."))],
                part.Warnings, part.Refusal)
            : null);

    private sealed record Part(
        string Fingerprint, Entry Recording, IReadOnlyList<string> Warnings, string? Refusal, IReadOnlyList<JsonObject?> Frames);
}
