using System.IO.Compression;
using System.Text.Json;

namespace SdrBlocks.Cluster;

/// <summary>A recording to decode. The paths are absolute, and every worker must find the same files there.</summary>
/// <param name="Flowgraph">A shipped name, or a path.</param>
/// <param name="Options">The options of 'run' on which the frames depend.</param>
/// <param name="Path">The recording.</param>
/// <param name="Name">What its frames call it, if it is one of several.</param>
/// <param name="Fingerprint">A digest of the flowgraph and the options, which the worker checks.</param>
internal sealed record RecordingJob(string Flowgraph, IReadOnlyList<string> Options, string Path, string? Name, string Fingerprint);

/// <summary>What came of a recording.</summary>
/// <param name="Frames">Each frame as a line of JSON.</param>
/// <param name="Warnings">What the blocks warned of.</param>
/// <param name="Refusal">Why it could not be used, if that is so.</param>
internal sealed record Decoded(IReadOnlyList<string> Frames, IReadOnlyList<string> Warnings, string? Refusal)
{
    /// <summary>As base 64 this stays below the 2 MB of a Temporal message.</summary>
    private const int MostBytes = 1 << 20;

    /// <summary>Null if it is too large.</summary>
    internal byte[]? Pack()
    {
        using var packed = new MemoryStream();
        using (var zip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            JsonSerializer.Serialize(zip, this);
        }

        return packed.Length <= MostBytes ? packed.ToArray() : null;
    }

    internal static Decoded Unpack(byte[] packed)
    {
        using var zip = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        return JsonSerializer.Deserialize<Decoded>(zip)!;
    }
}
