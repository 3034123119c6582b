namespace SdrBlocks.Core.Codes;

/// <summary>A cyclic redundancy check, by the parameters of the RevEng catalogue.</summary>
public sealed record Crc
{
    private static readonly Dictionary<string, Crc> Catalogue = new(StringComparer.OrdinalIgnoreCase)
    {
        ["CRC-5/USB"] = new(5, 0x05, 0x1f, true, true, 0x1f),
        ["CRC-8/SMBUS"] = new(8, 0x07),
        ["CRC-8/MAXIM-DOW"] = new(8, 0x31, 0, true, true),
        ["CRC-8/NRSC-5"] = new(8, 0x31, 0xff),
        ["CRC-12/DECT"] = new(12, 0x80f),
        ["CRC-15/CAN"] = new(15, 0x4599),
        ["CRC-16/ARC"] = new(16, 0x8005, 0, true, true),
        ["CRC-16/CMS"] = new(16, 0x8005, 0xffff),
        ["CRC-16/EN-13757"] = new(16, 0x3d65, xorOut: 0xffff),
        ["CRC-16/GENIBUS"] = new(16, 0x1021, 0xffff, xorOut: 0xffff),
        ["CRC-16/IBM-3740"] = new(16, 0x1021, 0xffff),
        ["CRC-16/IBM-SDLC"] = new(16, 0x1021, 0xffff, true, true, 0xffff),
        ["CRC-16/KERMIT"] = new(16, 0x1021, 0, true, true),
        ["CRC-16/MODBUS"] = new(16, 0x8005, 0xffff, true, true),
        ["CRC-16/SPI-FUJITSU"] = new(16, 0x1021, 0x1d0f),
        ["CRC-16/UMTS"] = new(16, 0x8005),
        ["CRC-16/XMODEM"] = new(16, 0x1021),
        ["CRC-24/BLE"] = new(24, 0x00065b, 0x555555, true, true),
        ["CRC-24/LTE-A"] = new(24, 0x864cfb),
        ["CRC-24/OPENPGP"] = new(24, 0x864cfb, 0xb704ce),
        ["CRC-32/BZIP2"] = new(32, 0x04c11db7, 0xffffffff, xorOut: 0xffffffff),
        ["CRC-32/ISCSI"] = new(32, 0x1edc6f41, 0xffffffff, true, true, 0xffffffff),
        ["CRC-32/ISO-HDLC"] = new(32, 0x04c11db7, 0xffffffff, true, true, 0xffffffff),
        ["CRC-32/MPEG-2"] = new(32, 0x04c11db7, 0xffffffff),
    };

    /// <summary>Defines a CRC of 1 to 64 bits. The polynomial is written without its highest term.</summary>
    public Crc(int width, ulong polynomial, ulong init = 0, bool reflectIn = false, bool reflectOut = false, ulong xorOut = 0)
    {
        Require.InRange(width, 1, 64);
        ulong largest = ulong.MaxValue >> (64 - width);
        Require.That(
            polynomial > 0 && polynomial <= largest,
            $"The polynomial must fit {width} bits, without its highest term, and not be zero.",
            nameof(polynomial));
        Require.That(init <= largest, $"The initial value must fit {width} bits.", nameof(init));
        Require.That(xorOut <= largest, $"The final XOR must fit {width} bits.", nameof(xorOut));
        (Width, Polynomial, Init, ReflectIn, ReflectOut, XorOut) = (width, polynomial, init, reflectIn, reflectOut, xorOut);
    }

    /// <summary>The names that <see cref="Named"/> knows.</summary>
    public static IReadOnlyCollection<string> Names => Catalogue.Keys;

    /// <summary>The number of check bits.</summary>
    public int Width { get; }

    /// <summary>The generator, without its highest term.</summary>
    public ulong Polynomial { get; }

    /// <summary>The register before the first bit.</summary>
    public ulong Init { get; }

    /// <summary>Whether each byte enters lowest bit first.</summary>
    public bool ReflectIn { get; }

    /// <summary>Whether the register is reversed at the end.</summary>
    public bool ReflectOut { get; }

    /// <summary>What is XORed onto the result.</summary>
    public ulong XorOut { get; }

    /// <summary>The catalogue's CRC of that name, such as CRC-16/IBM-3740, or null.</summary>
    public static Crc? Named(string name) => Catalogue.GetValueOrDefault(name);

    /// <summary>The CRC of a bit string whose bytes were unpacked in <paramref name="order"/>.</summary>
    public ulong Compute(ReadOnlySpan<byte> bits, BitOrder order)
    {
        int reversal = ReflectIn == (order == BitOrder.LsbFirst) ? 0 : 7;
        Require.That(reversal == 0 || bits.Length % 8 == 0, "This CRC takes bits in the other order, so it needs whole bytes.");

        // The register is kept at the top of the word, so that every width shares one loop.
        int spare = 64 - Width;
        (ulong register, ulong polynomial) = (Init << spare, Polynomial << spare);
        for (int i = 0; i < bits.Length; i++)
        {
            register = (register << 1) ^ ((ulong)(((long)register >> 63) ^ -bits[i ^ reversal]) & polynomial);
        }

        ulong reflected = 0;
        for (int bit = 0; ReflectOut && bit < Width; bit++)
        {
            reflected |= ((register >> (63 - bit)) & 1) << bit;
        }

        return (ReflectOut ? reflected : register >> spare) ^ XorOut;
    }
}
