using System.Buffers.Binary;
using System.Numerics;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;

namespace SdrBlocks.Satellite;

/// <summary>One way to code a frame. A framing has several where a header chooses among them.</summary>
/// <param name="Payload">What the steps are given.</param>
/// <param name="Steps">The steps.</param>
internal sealed record Framing(PayloadFormat Payload, CodingStep[] Steps)
{
    /// <summary>Finds the frame in a payload; null if the payload breaks the framing's rules.</summary>
    public Func<byte[], byte[]?> Unpack { get; init; } = payload => payload;

    public Func<byte[], byte[]> Pack { get; init; } = frame => frame;

    public bool HasCallSigns { get; init; }
}

/// <summary>The satellites' framings, as chains of the general coding steps.</summary>
internal static class Framings
{
    /// <summary>An AX.25 frame has two addresses, and seldom more than 330 bytes.</summary>
    private const int FewestAx25Bytes = 14, MostAx25Bytes = 2048;

    private const int Parity = 32, MostData = 223, GolayBits = 24, UspHeader = 4;
    private const string GomSpaceSync = "0x930b51de", Ao40Sync = "11111110000111011110010110010010000001000100110001011101011011000";

    private static readonly ReedSolomon Code = new(Parity, polynomial: 0x187, firstRoot: 112, rootStep: 11);
    private static readonly byte[] DualBasis = [0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d];
    private static readonly int[] AnyFlags = [.. Enumerable.Range(0, 16)];
    private static readonly int[] GolayRows = [0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe];
    private static readonly CodingStep Randomiser = new AdditiveScrambler(BinaryPolynomial.Parse("x^8+x^7+x^5+x^3+1"), 0xff);

    /// <summary>The scrambler runs on between frames, so its state is the 17 bits before one.</summary>
    private static readonly CodingStep G3ruh = new MultiplicativeScrambler(BinaryPolynomial.Parse("x^17+x^12+1"));

    private static readonly Dictionary<string, Func<Transmitter, Framing[]>> Table = new(StringComparer.OrdinalIgnoreCase)
    {
        ["AX.25"] = _ => [Ax25(new FillerStep(1), new NrziStep())],
        ["AX.25 G3RUH"] = _ => [Ax25(new FillerStep(18), new NrziStep(), G3ruh)],
        ["AX100 ASM+Golay"] = transmitter =>
            [new(new(1, MostData), [new ReedSolomonStep(Code), .. Scrambling(transmitter), Golay(AnyFlags), Sync(GomSpaceSync)])],
        ["AX100 Reed Solomon"] = _ =>
            [new(new(1, MostData - 1), [new ReedSolomonStep(Code), LengthByte(), Sync(GomSpaceSync), new FillerStep(17), G3ruh])],
        ["U482C"] = _ => [U482C(0x6), U482C(0x4), U482C(0x7), U482C(0x5)],
        ["AO-40 FEC"] = _ => [Ao40(isShort: false)],
        ["AO-40 FEC short"] = _ => [Ao40(isShort: true)],
        ["AO-40 FEC CRC-16-ARC"] = _ => [Ao40(isShort: false) with { Unpack = CheckArc }],
        ["AO-40 FEC CRC-16-ARC short"] = _ => [Ao40(isShort: true) with { Unpack = CheckArc }],
        ["CCSDS Reed-Solomon"] = transmitter => [Ccsds(transmitter)],
        ["CCSDS Concatenated"] = transmitter => [Ccsds(transmitter, Convolution(transmitter.Convolutional, Termination.Truncated))],
        ["USP"] = _ => [Usp()],
    };

    /// <summary>Null if the framing is not one of ours.</summary>
    /// <exception cref="ArgumentException">A key is wrong, which the parameter's name tells.</exception>
    public static Framing[]? Of(Transmitter transmitter) => Table.GetValueOrDefault(transmitter.Framing.Trim())?.Invoke(transmitter);

    private static Framing Ax25(params CodingStep[] line) => new(
        new(FewestAx25Bytes, MostAx25Bytes, BitOrder: BitOrder.LsbFirst),
        [new CrcStep(new(Crc.Named("CRC-16/IBM-SDLC")!, BitOrder.LsbFirst)), new HdlcStep(), .. line])
    { HasCallSigns = true };

    /// <summary>The header's flags: 4 for Reed-Solomon, without which nothing would check a frame; 2 to randomise; 1 to convolve.</summary>
    private static Framing U482C(int flags)
    {
        CodingStep[] randomising = (flags & 2) == 0 ? [] : [Randomiser];
        CodingStep[] convolving = (flags & 1) == 0 ? [] : [Convolution("NASA-DSN uninverted", Termination.ZeroTail), new FillerStep(0, 4)];
        return new(
            new(1, convolving is [] ? MostData : (255 / 2) - 1 - Parity),
            [new ReedSolomonStep(Code), .. randomising, .. convolving, Golay([flags, flags | 8]), Sync("0xc3aa6655")]);
    }

    /// <summary>The sync word is the interleaver's first row, so its bits lie evenly along the frame.</summary>
    private static Framing Ao40(bool isShort)
    {
        (int depth, int rows, int columns, int start) = isShort ? (1, 51, 52, 80) : (2, 80, 65, 65);
        return new(new(128 * depth, 128 * depth),
        [
            new ReedSolomonStep(Code, depth: depth), Randomiser, Convolution("CCSDS", Termination.ZeroTail),
            new FillerStep(start - columns, (rows * columns) - start - (2 * ((8 * 160 * depth) + 6))),
            Sync($"0b{Ao40Sync[..columns]}"), new InterleaverStep(Interleaver.Block(rows, columns)),
        ]);
    }

    /// <summary>A convolutional code runs on after the frame, and what follows protects the frame's last bits.</summary>
    private static Framing Ccsds(Transmitter transmitter, params CodingStep[] convolving)
    {
        (int size, int depth) = (transmitter.FrameSize, transmitter.RsInterleaving);
        if (size % depth != 0 || size > MostData * depth)
        {
            throw new ParameterException($"It must be a multiple of {depth}, up to {MostData * depth}.", nameof(transmitter.FrameSize));
        }

        bool isDual = Transmitter.Choose(transmitter.RsBasis, nameof(transmitter.RsBasis), "conventional", "dual") == 1;
        CodingStep[] precoding = Transmitter.Choose(transmitter.Precoding ?? "none", nameof(Transmitter.Precoding), "none", "differential")
            is 0 ? [] : [new NrziStep(toggle: 1)];
        return new(new(size, size),
        [
            new ReedSolomonStep(Code, depth: depth, basis: isDual ? DualBasis : null), .. Scrambling(transmitter), Sync("0x1acffc1d"),
            new FillerStep(0, 12 * convolving.Length), .. precoding, .. convolving,
        ]);
    }

    private static Framing Usp()
    {
        const int Small = 48;
        var sizes = new HeaderStep(64, [(0x719d83c953422dfa, 2 * (Small + Parity)), (0x24c8d69c061778af, 2 * (MostData + Parity))]);
        CodingStep[] coding = [new ReedSolomonStep(Code, basis: DualBasis), Randomiser, Convolution("CCSDS", Termination.Truncated)];
        return new(new(Small, MostData), [.. coding, sizes, Sync("0x5072f64b2d90b1f5")])
        {
            HasCallSigns = true,
            Unpack = block => BinaryPrimitives.ReadUInt16LittleEndian(block.AsSpan(2)) is > 0 and var size
                && UspHeader + size <= block.Length ? block[UspHeader..(UspHeader + size)] : null,
            Pack = frame => [0x08, 0xff, (byte)frame.Length, 0, .. frame,
                .. new byte[Math.Max(0, (UspHeader + frame.Length <= Small ? Small : MostData) - UspHeader - frame.Length)]],
        };
    }

    /// <summary>This CRC stays in the frame.</summary>
    private static byte[]? CheckArc(byte[] frame)
    {
        byte[] bits = new byte[8 * frame.Length];
        Bits.Unpack(frame, bits, BitOrder.LsbFirst);
        return new FrameCheck(Crc.Named("CRC-16/ARC")!, BitOrder.LsbFirst).Holds(bits) ? frame : null;
    }

    private static SyncStep Sync(string word) => new(Bits.Parse(word));

    private static CodingStep[] Scrambling(Transmitter transmitter) =>
        Transmitter.Choose(transmitter.Scrambler, nameof(transmitter.Scrambler), "CCSDS", "none") == 0 ? [Randomiser] : [];

    private static ConvolutionalStep Convolution(string name, Termination end)
    {
        const int A = 0b1111001, B = 0b1011011;
        int choice =
            Transmitter.Choose(name, nameof(Transmitter.Convolutional), "CCSDS", "NASA-DSN", "CCSDS uninverted", "NASA-DSN uninverted");
        int[] generators = choice % 2 == 0 ? [A, B] : [B, A];
        return new(generators, end, invert: [.. generators.Select(generator => generator == B && choice < 2)]);
    }

    /// <summary>It counts itself too.</summary>
    private static HeaderStep LengthByte() => new(8, Enumerable.Range(0, 255).Select(bytes => ((ulong)bytes + 1, bytes)));

    /// <summary>Twelve parity bits, four flags and the length.</summary>
    private static HeaderStep Golay(IEnumerable<int> flags) => new(
        GolayBits,
        from flag in flags
        from bytes in Enumerable.Range(Parity + 1, MostData)
        let value = (flag << 8) | bytes
        let parity = GolayRows.Aggregate(0, (high, row) => (2 * high) + (BitOperations.PopCount((uint)(value & row)) & 1))
        select ((ulong)((parity << 12) | value), bytes));
}
