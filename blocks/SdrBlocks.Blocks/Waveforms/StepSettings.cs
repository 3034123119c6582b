using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Blocks;

/// <summary>One coding step, under its name. A step without keys may be a bare word.</summary>
public sealed record StepSettings
{
    /// <summary>Appends a CRC: its name, or its keys.</summary>
    public CrcStepSettings? Crc { get; init; }

    /// <summary>Scrambles.</summary>
    public ScramblerSettings? Scrambler { get; init; }

    /// <summary>Sends each bit as a change of level, or as none. A receiver takes either first level.</summary>
    public NrziSettings? Nrzi { get; init; }

    /// <summary>Inserts a 0 after five 1s, and adds flags. It adds no CRC.</summary>
    public HdlcSettings? Hdlc { get; init; }

    /// <summary>Puts these bits in front, which later steps then code.</summary>
    public BitString? Sync { get; init; }

    /// <summary>A convolutional code.</summary>
    public ConvolutionalStepSettings? Convolutional { get; init; }

    /// <summary>Appends the parity of a Reed-Solomon code over GF(256).</summary>
    public ReedSolomonSettings? ReedSolomon { get; init; }

    /// <summary>Pads with zeros to whole blocks, and permutes each.</summary>
    public InterleaverStepSettings? Interleaver { get; init; }

    /// <summary>Reads a bare word.</summary>
    /// <exception cref="FormatException">That step needs keys, or there is none of that name.</exception>
    public static StepSettings Parse(string word)
    {
        string[] names = ["crc", "scrambler", "nrzi", "hdlc", "sync", "convolutional", "reed-solomon", "interleaver"];
        return word == "nrzi" ? new() { Nrzi = new() }
            : word == "hdlc" ? new() { Hdlc = new() }
            : throw new FormatException(names.Contains(word) ? "That step needs its keys." : Names.Suggest(word, names));
    }

    internal CodingStep Create(BitOrder order)
    {
        (string Key, object? Given, Func<CodingStep> Create)[] kinds =
        [
            ("crc", Crc, () => Crc!.Create(order)),
            ("scrambler", Scrambler, () => Scrambler!.Create(order)),
            ("nrzi", Nrzi, () => new NrziStep(Nrzi!.Toggle)),
            ("hdlc", Hdlc, () => new HdlcStep(Hdlc!.Opening, Hdlc.Closing)),
            ("sync", Sync, () => new SyncStep(Sync!.Values)),
            ("convolutional", Convolutional, () => Convolutional!.Create()),
            ("reed-solomon", ReedSolomon, () => ReedSolomon!.Create(order)),
            ("interleaver", Interleaver, () => Interleaver!.Create()),
        ];
        return Array.FindAll(kinds, kind => kind.Given is not null) is [var only]
            ? WaveformSettings.Within(only.Key, only.Create)
            : throw new ArgumentException("Each dash starts one step, with that step's keys under its name.");
    }
}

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

    internal CrcStep Create(BitOrder order) => new(
        new(
            (Name, Width, Polynomial) switch
            {
                (null, int width, ulong polynomial) =>
                    new Crc(width, polynomial, Init ?? 0, ReflectIn ?? false, ReflectOut ?? false, XorOut ?? 0),
                (string name, null, null) when (Init, ReflectIn, ReflectOut, XorOut) is (null, null, null, null) => Crc.Named(name)
                    ?? throw new ParameterException($"There is no CRC '{name}'. {Names.Suggest(name, Crc.Names)}", nameof(Name)),
                _ => throw new ArgumentException("A CRC has either 'name', or 'width' and 'polynomial' with its other parameters."),
            },
            order,
            ByteOrder),
        Skip);
}

/// <summary>How a scrambler works.</summary>
public enum ScramblerKind
{
    /// <summary>It adds a fixed sequence.</summary>
    Additive,

    /// <summary>It feeds its output back, and so synchronises itself.</summary>
    Multiplicative,
}

/// <summary>A scrambler.</summary>
public sealed record ScramblerSettings
{
    /// <summary>How it works.</summary>
    public required ScramblerKind Kind { get; init; }

    /// <summary>Such as x^9+x^5+1. Additive: the s[n+k] of its terms sum to 0. Multiplicative: each term x^k adds out[n−k].</summary>
    public required BinaryPolynomial Polynomial { get; init; }

    /// <summary>Additive: the sequence's first bits, the first one highest. Multiplicative: bit k−1 is out[−k]; by default 0.</summary>
    public ulong? Seed { get; init; }

    /// <summary>Additive: an order unlike the payload's reverses the sequence in groups of eight.</summary>
    public BitOrder? BitOrder { get; init; }

    /// <summary>Additive: the first bytes, which it leaves as they are.</summary>
    [Limits(0, PayloadFormat.MaxBytes)]
    public int? Skip { get; init; }

    internal CodingStep Create(BitOrder order) => Kind == ScramblerKind.Additive
        ? new AdditiveScrambler(
            Polynomial, Seed ?? throw new ArgumentException("An additive scrambler needs 'seed'."), (BitOrder ?? order) != order, Skip ?? 0)
        : BitOrder is null && Skip is null ? new MultiplicativeScrambler(Polynomial, Seed ?? 0)
        : throw new ParameterException("That is only for an additive scrambler.", Skip is null ? nameof(BitOrder) : nameof(Skip));
}

/// <summary>NRZI.</summary>
public sealed record NrziSettings
{
    /// <summary>The bit that changes the level.</summary>
    [Limits(0, 1)]
    public int Toggle { get; init; }
}

/// <summary>HDLC's flags.</summary>
public sealed record HdlcSettings
{
    /// <summary>The flags before the content.</summary>
    public int Opening { get; init; } = 1;

    /// <summary>The flags after it.</summary>
    public int Closing { get; init; } = 1;
}

/// <summary>A convolutional code.</summary>
public sealed record ConvolutionalStepSettings
{
    /// <summary>One polynomial for each output. The highest bit of the longest taps the newest input.</summary>
    public required IReadOnlyList<int> Octal { get; init; }

    /// <summary>For each output, whether it is inverted.</summary>
    public IReadOnlyList<bool>? Invert { get; init; }

    /// <summary>A row for each output and a column for each input; 1 keeps.</summary>
    public IReadOnlyList<IReadOnlyList<bool>>? Puncture { get; init; }

    /// <summary>How a frame starts and ends.</summary>
    public Termination End { get; init; }

    internal ConvolutionalStep Create() => Octal.All(digits => $"{digits}".All(digit => digit is >= '0' and <= '7'))
        ? new(ConvolutionalCode.Octal([.. Octal]), End, Invert, Puncture)
        : throw new ParameterException("An octal number has the digits 0 to 7.", nameof(Octal));
}

/// <summary>A Reed-Solomon code in the conventional basis, with the highest power first.</summary>
public sealed record ReedSolomonSettings
{
    /// <summary>The parity bytes of each codeword.</summary>
    public required int Parity { get; init; }

    /// <summary>The field's polynomial.</summary>
    public int Polynomial { get; init; } = 0x11d;

    /// <summary>The roots are α^(root-step × (first-root + i)), with α = 2.</summary>
    public int FirstRoot { get; init; }

    /// <summary>The power of α from one root to the next.</summary>
    public int RootStep { get; init; } = 1;

    /// <summary>The codewords; byte n belongs to codeword n mod depth.</summary>
    [Limits(1, 16)]
    public int Depth { get; init; } = 1;

    internal ReedSolomonStep Create(BitOrder order) => new(new(Parity, Polynomial, FirstRoot, RootStep), order, Depth);
}

/// <summary>A block interleaver: 'rows' and 'columns', or 'order'.</summary>
public sealed record InterleaverStepSettings
{
    /// <summary>A block is written by rows.</summary>
    public int? Rows { get; init; }

    /// <summary>It is read by columns.</summary>
    public int? Columns { get; init; }

    /// <summary>Output i is input order[i], from 0.</summary>
    public IReadOnlyList<int>? Order { get; init; }

    internal InterleaverStep Create() => new((Rows, Columns, Order) switch
    {
        (int rows, int columns, null) => Interleaver.Block(rows, columns),
        (null, null, not null) => new(Order),
        _ => throw new ArgumentException("An interleaver has either 'rows' and 'columns', or 'order'."),
    });
}
