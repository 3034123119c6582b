namespace SdrBlocks.Cli.Reports;

/// <summary>Guards files that the tool replaces whole, whose names may be those of a recording or links to one.</summary>
internal static class OwnFiles
{
    /// <summary>Refuses a file that cannot be written, or that is there and does not start as those of its kind do.</summary>
    public static void Check(string option, string path, ReadOnlySpan<byte> start)
    {
        try
        {
            bool isNew = !File.Exists(path);
            using var file = new FileStream(
                path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite, 0, isNew ? FileOptions.DeleteOnClose : default);
            byte[] found = new byte[start.Length];
            if (file.CanSeek && file.ReadAtLeast(found, found.Length, throwOnEndOfStream: false) > 0 && !start.SequenceEqual(found))
            {
                throw new BadInputException($"{option} {path}: That is a file of another kind, which would be lost. Give another name.");
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{option} {path}: It cannot be written. {failure.Message}", failure);
        }
    }
}
