using System.Text;

namespace SdrBlocks.Runtime;

/// <summary>Reads the small text files that users write: flowgraphs and metadata.</summary>
public static class TextFile
{
    /// <summary>
    /// Reads UTF-8 or UTF-16, with or without a byte-order mark. Other bytes are taken as Latin-1, as old editors save comments.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="kind">What it should be, for messages: "a flowgraph".</param>
    /// <param name="maxMebibytes">A larger file is refused.</param>
    /// <exception cref="BadInputException">It cannot be read, is too large, or is not text.</exception>
    public static string Read(string path, string kind, int maxMebibytes)
    {
        using FileStream file = OpenRead(path);
        return Read(file, path, kind, maxMebibytes);
    }

    /// <summary>As <see cref="Read(string, string, int)"/>, from the rest of a stream; <paramref name="path"/> names it.</summary>
    public static string Read(Stream file, string path, string kind, int maxMebibytes)
    {
        int limit = maxMebibytes << 20;
        byte[] bytes = [];
        int count = 0;
        bool isTooLong = file.CanSeek && file.Length - file.Position > limit;
        while (!isTooLong && count == bytes.Length && count <= limit)
        {
            Array.Resize(ref bytes, (int)Math.Clamp(8L * count, 1 << 14, limit + 1));
            count += file.ReadAtLeast(bytes.AsSpan(count), bytes.Length - count, throwOnEndOfStream: false);
        }

        if (isTooLong || count > limit)
        {
            throw new BadInputException($"{path}:1:1: The file is larger than {maxMebibytes} MiB, the limit for {kind}.");
        }

        ReadOnlySpan<byte> content = bytes.AsSpan(0, count);
        Encoding encoding = content switch
        {
            [0xff, 0xfe, ..] or [> 0, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => System.Text.Unicode.Utf8.IsValid(content) ? Encoding.UTF8 : Encoding.Latin1,
        };

        // DOS editors end a file with Ctrl-Z.
        string text = encoding.GetString(content).TrimStart('\ufeff').TrimEnd('\u001a');
        int binary = text.AsSpan().IndexOfAnyInRange('\0', '\b');
        return binary < 0
            ? text
            : throw new BadInputException($"{path}:{text.AsSpan(0, binary).Count('\n') + 1}:1: The file is binary, so it is not {kind}.");
    }

    /// <summary>Opens any file for reading.</summary>
    /// <exception cref="BadInputException">That failed; the message says why in plain words.</exception>
    public static FileStream OpenRead(string path)
    {
        try
        {
            return new(
                path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "It is a folder, not a file."
                : failure is FileNotFoundException or DirectoryNotFoundException or ArgumentException ? "There is no such file."
                : failure.Message;
            throw new BadInputException($"{path}: {cause}", failure);
        }
    }
}
