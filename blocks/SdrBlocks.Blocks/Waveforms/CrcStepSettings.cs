using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Blocks;

/// <summary>A CRC, by its name or its parameters in the RevEng catalogue.</summary>
public sealed record CrcStepSettings
{
    /// <summary>Its name, such as CRC-16/IBM-3740.</summary>
    public string? Name { get; init; }

    /// <summary>Its bits.</summary>
    [Limits(1, 64)]
    public int? Width { get; init; }

    /// <summary>The generator, without its highest term.</summary>
    public ulong? Polynomial { get; init; }

    /// <summary>The register at the start; by default 0.</summary>
    public ulong? Init { get; init; }

    /// <summary>Whether each byte enters lowest bit first.</summary>
    public bool? ReflectIn { get; init; }

    /// <summary>Whether the register is reversed at the end.</summary>
    public bool? ReflectOut { get; init; }

    /// <summary>What is XORed onto the result; by default 0.</summary>
    public ulong? XorOut { get; init; }

    /// <summary>Which end is sent first; by default little if the output is reflected.</summary>
    public ByteOrder? ByteOrder { get; init; }

    /// <summary>The first bytes, which it does not cover.</summary>
    [Limits(0, PayloadFormat.MaxBytes)]
    public int Skip { get; init; }

    /// <summary>The CRC of that name.</summary>
    public static CrcStepSettings Parse(string name) => new() { Name = name };

    /// <exception cref="ParameterException">It is not built in.</exception>
    internal static Crc Named(string name, string parameter, string advice = "") => Crc.Named(name)
        ?? throw new ParameterException($"The CRC '{name}' is not built in{advice}. {Names.Suggest(name, Crc.Names)}", parameter);

    internal CrcStep Create(BitOrder order) => new(CreateCheck(order), Skip);

    internal FrameCheck CreateCheck(BitOrder order)
    {
        Crc crc = (Name, Width, Polynomial) switch
        {
            (null, int width, ulong polynomial) => new(width, polynomial, Init ?? 0, ReflectIn ?? false, ReflectOut ?? false, XorOut ?? 0),
            (string name, null, null) when (Init, ReflectIn, ReflectOut, XorOut) is (null, null, null, null) =>
                Named(name, nameof(Name), "; any can be given by its 'width' and 'polynomial'"),
            _ => throw new ArgumentException("A CRC has either 'name', or 'width' and 'polynomial' with its other parameters."),
        };
        return new(crc, order, ByteOrder);
    }
}
