namespace SdrBlocks.IO.Sigmf;

/// <summary>The two files of a SigMF recording.</summary>
internal readonly record struct SigmfPaths(string Meta, string Data)
{
    private const string MetaExtension = ".sigmf-meta", DataExtension = ".sigmf-data";

    /// <summary>The pair that either of its files names, or their common stem.</summary>
    public static SigmfPaths Of(string path)
    {
        string stem = IsOneOfPair(path) ? path[..^MetaExtension.Length] : path;
        return new(
            path.EndsWith(MetaExtension, StringComparison.OrdinalIgnoreCase) ? path : stem + MetaExtension,
            path.EndsWith(DataExtension, StringComparison.OrdinalIgnoreCase) ? path : stem + DataExtension);
    }

    public static bool IsOneOfPair(string path) =>
        path.EndsWith(MetaExtension, StringComparison.OrdinalIgnoreCase)
            || path.EndsWith(DataExtension, StringComparison.OrdinalIgnoreCase);
}
