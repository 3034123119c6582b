using System.IO.Compression;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace SdrBlocks.IO.Recordings;

/// <summary>The content of gzip or zstd data. Damage ends it with a warning, or refuses it if nothing came before.</summary>
internal sealed class Decompression : ForwardStream
{
    private readonly Recording _recording;
    private readonly string _method;
    private readonly Stream _content;
    private long _count;

    static Decompression() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true); // Or a cut gzip file ends quietly.

    private Decompression(Recording recording, string method, ByteReader packed) => (_recording, _method, _content) =
        (recording, method, method == "gzip" ? new GZipStream(packed, CompressionMode.Decompress) : new DecompressionStream(packed));

    /// <summary>The name of the method by which these bytes are compressed, if they are.</summary>
    public static string? MethodOf(ByteReader bytes) => bytes.Peek(4) switch
    {
        [0x1f, 0x8b, 0x08, _] => "gzip",
        [0x28, 0xb5, 0x2f, 0xfd] => "zstd",

        // The parallel compressor starts with a frame to be skipped, of four bytes.
        [0x50, 0x2a, 0x4d, 0x18] when bytes.Peek(8) is [.., 4, 0, 0, 0] => "zstd",
        [0xfd, 0x37, 0x7a, 0x58] => "xz",
        [0x50, 0x4b, 0x03, 0x04] => "zip",
        [0x37, 0x7a, 0xbc, 0xaf] => "7z",
        [0x42, 0x5a, 0x68, _] when bytes.Peek(10).EndsWith("1AY&SY"u8) => "bzip2",
        _ => null,
    };

    /// <summary>The content of these bytes, which is they themselves unless they are compressed.</summary>
    public static ByteReader Unpack(Recording recording, ByteReader bytes)
    {
        if (MethodOf(bytes) is not string method)
        {
            return bytes;
        }

        ByteReader content = method is "gzip" or "zstd"
            ? Open(recording, method, bytes)
            : throw recording.Refusal($"It is packed with {method}, which cannot be read in place: unpack it first.");
        return MethodOf(content) is string inner
            ? throw recording.Refusal($"It is compressed twice, with {inner} inside {method}. The limit is one layer: unpack it first.")
            : content;
    }

    public static ByteReader Open(Recording recording, string method, ByteReader packed) =>
        new(recording.Own(new Decompression(recording, method, packed)));

    /// <summary>A file's name without the extension of its compression.</summary>
    public static string InnerName(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is ".gz" or ".gzip" or ".zst" or ".zstd" ? Path.ChangeExtension(path, null) : path;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int read = _content.Read(buffer);
            _count += read;
            return read;
        }
        catch (ZstdException failure) when (failure.Code == ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge && _count == 0)
        {
            throw _recording.Refusal("Its zstd window is larger than 128 MiB, which is the limit: unpack it first.", failure);
        }
        catch (Exception failure) when (failure is InvalidDataException or EndOfStreamException or ZstdException)
        {
            _recording.Warn(_count > 0
                ? $"Its {_method} data are cut short or damaged. The first {_count} bytes were unpacked."
                : throw _recording.Refusal($"Its {_method} data are cut short or damaged at their very start.", failure));
            return 0;
        }
    }

    protected override void Dispose(bool disposing)
    {
        _content.Dispose();
        base.Dispose(disposing);
    }
}
