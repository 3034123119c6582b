namespace SdrBlocks.IO.Recordings;

/// <summary>The checksums of Ogg and FLAC: high bit first, from zero, not inverted.</summary>
internal sealed class TableCrc(int width, uint polynomial)
{
    /// <summary>The register stands at the top of a word, whatever its width.</summary>
    private readonly uint[] _table = [.. Enumerable.Range(0, 256).Select(value => Enumerable.Range(0, 8)
        .Aggregate((uint)value << 24, (register, _) => (register << 1) ^ (register >> 31 == 1 ? polynomial << (32 - width) : 0)))];

    /// <summary>The checksum of some bytes, after others whose checksum is <paramref name="before"/>.</summary>
    public uint Of(ReadOnlySpan<byte> bytes, uint before = 0)
    {
        uint register = before << (32 - width);
        foreach (byte value in bytes)
        {
            register = (register << 8) ^ _table[(register >> 24) ^ value];
        }

        return register >> (32 - width);
    }
}
