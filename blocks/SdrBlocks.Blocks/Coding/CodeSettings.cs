using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>A convolutional code, a turbo code of two, or an LDPC code, as a file writes it.</summary>
public sealed record CodeSettings
{
    /// <summary>
    /// The generators in octal, such as [133, 171]; the top bit taps the newest input. A code with several inputs has a row for each.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<int>> Octal { get; init; } = [];

    /// <summary>Makes the code recursive: an octal polynomial for each input. A generator equal to it gives the systematic bit.</summary>
    public IReadOnlyList<int>? Feedback { get; init; }

    /// <summary>
    /// A row for each output and a column for each step, in which 1 keeps the bit.
    /// A turbo code's rows are the data bit, the first encoder's parities and the second's.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<bool>>? Puncture { get; init; }

    /// <summary>How a frame ends.</summary>
    public Termination End { get; init; } = Termination.ZeroTail;

    /// <summary>Makes it a parallel turbo code: the interleaver before a second encoder, such as { seed: 1 }.</summary>
    public InterleaverSettings? Turbo { get; init; }

    /// <summary>In place of all that: an LDPC code, whose data bits a frame must fill.</summary>
    public LdpcSettings? Ldpc { get; init; }

    /// <summary>Puts a frame's steps together.</summary>
    /// <param name="code">The code, if there is one.</param>
    /// <param name="interleaver">The interleaver, if there is one.</param>
    /// <param name="payloadBits">The bits of the payload.</param>
    /// <param name="check">The check, if there is one.</param>
    /// <param name="multiple">Zeros fill the coded bits up to a multiple of this.</param>
    internal static FrameCode Frame(CodeSettings? code, InterleaverSettings? interleaver, int payloadBits, FrameCheck? check, int multiple)
    {
        int dataBits = payloadBits + (check?.Crc.Width ?? 0);
        BlockCode block = code?.Create(dataBits) ?? BlockCode.None(dataBits);
        int length = (block.CodedBits + multiple - 1) / multiple * multiple;
        var frame = new FrameCode(block, check, interleaver?.Create(length) ?? Interleaver.Block(1, length));
        return frame.CodedBits % multiple == 0
            ? frame
            : throw new ArgumentException(
                $"The interleaver's length must be a multiple of {multiple}, such as {length}.", nameof(interleaver));
    }

    /// <summary>The encoder between a frame's coded bits and its symbols, if there is one.</summary>
    internal static InnerCode? CreateInner(bool differential, CodeSettings? inner, Constellation points) => (differential, inner) switch
    {
        (false, null) => null,
        (true, null) => InnerCode.Differential(points),
        (false, { Turbo: null, Ldpc: null }) => InnerCode.Convolutional(inner.CreateConvolutional(), points),
        _ => throw new ArgumentException("An 'inner' code is convolutional, and does not go with 'differential'."),
    };

    /// <summary>The convolutional code alone.</summary>
    internal ConvolutionalCode CreateConvolutional() => CreateComponent(Pattern(Octal.Count > 0 ? Octal[0].Count : 0));

    /// <summary>The code for blocks of so many data bits.</summary>
    public BlockCode Create(int dataBits)
    {
        if (Ldpc is null == (Octal.Count == 0))
        {
            throw new ArgumentException("Give a code either 'octal' or 'ldpc'.");
        }

        if (Ldpc?.Create() is { } ldpc)
        {
            return ldpc.DataBits == dataBits
                ? ldpc
                : throw new ParameterException($"The LDPC code has {ldpc.DataBits} data bits, but a frame has {dataBits}.", nameof(Ldpc));
        }

        if (Turbo?.Create(dataBits) is not { } interleaver)
        {
            return BlockCode.Of(CreateConvolutional(), dataBits, End);
        }

        ConvolutionalCode component = CreateComponent(null);
        return interleaver.Length == dataBits
            ? new TurboCode(component, interleaver, End, Pattern((2 * component.Outputs) - 1))
            : throw new ParameterException($"The turbo code's interleaver must hold the {dataBits} data bits of a frame.", nameof(Turbo));
    }

    internal static int[] ReadOctal(IReadOnlyList<int> numbers, string parameter)
    {
        try
        {
            return ConvolutionalCode.Octal([.. numbers]);
        }
        catch (Exception failure) when (failure is FormatException or ArgumentException)
        {
            throw new ArgumentException("An octal polynomial has only the digits 0 to 7.", parameter, failure);
        }
    }

    private ConvolutionalCode CreateComponent(bool[]? puncture) =>
        new([.. Octal.Select(row => ReadOctal(row, nameof(Octal)))], Feedback is null ? null : ReadOctal(Feedback, nameof(Feedback)),
            puncture);

    private bool[]? Pattern(int rows) => Puncture switch
    {
        null => null,
        [var first, ..] when Puncture.Count == rows && Puncture.All(row => row.Count == first.Count) =>
            [.. first.SelectMany((_, step) => Puncture.Select(row => row[step]))],
        _ => throw new ParameterException($"The puncturing pattern needs {rows} rows of one length.", nameof(Puncture)),
    };
}
