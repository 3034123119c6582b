namespace SdrBlocks.IO.Sigmf;

/// <summary>The two files of a SigMF recording.</summary>
internal readonly record struct SigmfPaths(string Meta, string Data)
{
    public const string MetaExtension = ".sigmf-meta", DataExtension = ".sigmf-data";

    private static readonly string[] Compressions = ["", ".zst", ".gz"];

    /// <summary>The pair that either of its files names, or their common stem.</summary>
    public static SigmfPaths Of(string path)
    {
        string stem = IsOneOfPair(path) ? path[..^MetaExtension.Length] : path;
        return new(IsMeta(path) ? path : stem + MetaExtension, IsData(path) ? path : stem + DataExtension);
    }

    /// <summary>The pair on the disk that a path means, if it means one. Its samples may be compressed.</summary>
    /// <param name="path">Either file, or their stem.</param>
    /// <param name="formatIsGiven">Then a data file can be read without its metadata.</param>
    public static SigmfPaths? Find(string path, bool formatIsGiven)
    {
        string inner = Decompression.InnerName(path);
        if (IsData(inner))
        {
            SigmfPaths named = Of(inner) with { Data = path };
            return File.Exists(named.Meta) || (!formatIsGiven && File.Exists(path)) ? named : null;
        }

        SigmfPaths pair = Of(path);
        return IsMeta(path) || (!Path.Exists(path) && File.Exists(pair.Meta))
            ? pair with { Data = Compressions.Select(extension => pair.Data + extension).FirstOrDefault(File.Exists, pair.Data) }
            : null;
    }

    public static bool IsOneOfPair(string path) => IsMeta(path) || IsData(path);

    public static bool IsMeta(string path) => path.EndsWith(MetaExtension, StringComparison.OrdinalIgnoreCase);

    public static bool IsData(string path) => path.EndsWith(DataExtension, StringComparison.OrdinalIgnoreCase);
}
