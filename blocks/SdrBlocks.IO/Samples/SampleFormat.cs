namespace SdrBlocks.IO;

/// <summary>How a sample is stored: real, or I before Q; little-endian unless its name ends in _be; with full scale at 1.</summary>
public sealed record SampleFormat
{
    private static readonly ValueCoding[] Codings =
        [ValueCoding.F64, ValueCoding.F32, ValueCoding.I32, ValueCoding.I16, ValueCoding.I8, ValueCoding.U32, ValueCoding.U16,
            ValueCoding.U8];

    /// <summary>The extensions of other programs. The 16 of URH's counts both parts.</summary>
    private static readonly Dictionary<string, string> Aliases = new()
    {
        ["fc64"] = "cf64",
        ["fc32"] = "cf32",
        ["cfile"] = "cf32",
        ["complex"] = "cf32",
        ["sc32"] = "cs32",
        ["c32"] = "cs32",
        ["sc16"] = "cs16",
        ["c16"] = "cs16",
        ["sc8"] = "cs8",
        ["c8"] = "cs8",
        ["complex16s"] = "cs8",
        ["uc8"] = "cu8",
        ["complex16u"] = "cu8",
    };

    internal SampleFormat(ValueCoding coding, bool isComplex) => (Coding, IsComplex) = (coding, isComplex);

    /// <summary>Complex 32-bit floats.</summary>
    public static SampleFormat Cf32 { get; } = new(ValueCoding.F32, isComplex: true);

    /// <summary>Complex signed 16-bit integers.</summary>
    public static SampleFormat Cs16 { get; } = new(ValueCoding.I16, isComplex: true);

    /// <summary>Complex signed bytes, as from a HackRF.</summary>
    public static SampleFormat Cs8 { get; } = new(ValueCoding.I8, isComplex: true);

    /// <summary>Complex unsigned bytes, as from an RTL dongle.</summary>
    public static SampleFormat Cu8 { get; } = new(ValueCoding.U8, isComplex: true);

    /// <summary>Real 32-bit floats.</summary>
    public static SampleFormat F32 { get; } = new(ValueCoding.F32, isComplex: false);

    /// <summary>Real signed 16-bit integers.</summary>
    public static SampleFormat S16 { get; } = new(ValueCoding.I16, isComplex: false);

    /// <summary>Whether a sample has two parts.</summary>
    public bool IsComplex { get; internal init; }

    /// <summary>Bits are bytes that are zero or not, whatever a file calls them.</summary>
    internal static SampleFormat Bits { get; } = new(ValueCoding.I8, isComplex: false);

    internal static string Choices => "cf32, cs16, cs8, cu8, cf64, cs32; for real samples f32, s16, s8, u8, f64, s32; or a SigMF datatype";

    internal ValueCoding Coding { get; }

    internal bool IsBigEndian { get; init; }

    internal int Parts => IsComplex ? 2 : 1;

    /// <summary>Its name in SigMF.</summary>
    internal string Datatype => (IsComplex ? "c" : "r") + Coding.Name + (Coding.Bytes == 1 ? "" : IsBigEndian ? "_be" : "_le");

    /// <summary>Finds a format by its name, its SigMF datatype, or a file extension that means it.</summary>
    /// <exception cref="FormatException">There is none.</exception>
    public static SampleFormat Parse(string name) => Find(name) ?? throw new FormatException($"The formats are {Choices}.");

    /// <summary>Its name.</summary>
    public override string ToString() =>
        (IsComplex ? "c" : "") + (Coding.Name is ['i', .. string bits] ? "s" + bits : Coding.Name) + (IsBigEndian ? "_be" : "");

    /// <summary>A byte order that is left out is little-endian, and one on single bytes is harmless.</summary>
    internal static SampleFormat? Find(string name)
    {
        name = name.Trim().ToLowerInvariant();
        bool isBigEndian = name is [.., '_', 'b', 'e'];
        name = isBigEndian || name is [.., '_', 'l', 'e'] ? name[..^3] : name;
        name = Aliases.GetValueOrDefault(name, name);
        string value = name is ['c' or 'r', .. string rest] ? rest : name;
        return Array.Find(Codings, known => known.Name == value.Replace('s', 'i')) is ValueCoding coding
            ? new(coding, isComplex: name[0] == 'c') { IsBigEndian = isBigEndian && coding.Bytes > 1 }
            : null;
    }

    internal static SampleFormat? OfExtension(string path) => Find(Path.GetExtension(path).TrimStart('.'));

    /// <summary>Turns stored values to little-endian, or back.</summary>
    internal void Reorder(Span<byte> stored)
    {
        for (int start = 0; IsBigEndian && start < stored.Length; start += Coding.Bytes)
        {
            stored.Slice(start, Coding.Bytes).Reverse();
        }
    }
}
