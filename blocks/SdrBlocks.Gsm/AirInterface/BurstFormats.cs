using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Gsm;

/// <summary>
/// The SCH and the BCCH as data for the burst receiver (3GPP TS 45.002 and 45.003).
/// Turned back by a quarter cycle a bit, GMSK is BPSK of the burst's own bits through a short channel (Laurent 1986).
/// </summary>
internal static class BurstFormats
{
    /// <summary>Five bits before the centroid and seven after it hold the pulse and the longest standard echo, 20 µs.</summary>
    public const int Taps = 13;

    public const int CentreTap = 5;

    /// <summary>The bit of an SCH burst at which its training starts.</summary>
    public const int SchTrainingStart = 42;

    public static readonly byte[] SchTraining = Bits.Parse("0b1011100101100010000001000000111100101101010001010111011000011011");

    private static readonly byte[] Tail = [0, 0, 0];

    private static readonly ConvolutionalCode Code = new(ConvolutionalCode.Octal(23, 33));

    private static readonly string[] Trainings =
    [
        "00100101110000100010010111", "00101101110111100010110111", "01000011101110100100001110", "01000111101101000100011110",
        "00011010111001000001101011", "01001110101100000100111010", "10100111110110001010011111", "11101111000100101110111100",
    ];

    /// <summary>The stealing flags on both sides of the training are always set on the BCCH, so they count as part of it.</summary>
    private static readonly BurstLayout[] BcchLayouts = [.. Trainings.Select(training => Layout(57, Bits.Parse($"0b1{training}1")))];

    public static BurstLayout SchLayout { get; } = Layout(39, SchTraining);

    public static BurstFormat Sch { get; } = new(Constellation.Bpsk, new(25, Parity(10, 0x175), Code), Segments: 1, Timing.BurstBits, Taps);

    /// <summary>Its parity is the Fire code (D^23 + 1)(D^17 + D^3 + 1).</summary>
    public static BurstFormat Bcch { get; } =
        new(Constellation.Bpsk, new(184, Parity(40, 0x4820009), Code, interleaver: BcchInterleaver()),
            Timing.BcchBursts, Timing.BurstBits, Taps)
        {
            Rivals = BcchLayouts,
        };

    /// <summary>The low three bits of the BSIC choose the training.</summary>
    public static BurstLayout BcchLayout(int bsic) => BcchLayouts[bsic & 7];

    private static BurstLayout Layout(int half, byte[] training) =>
        new BurstLayout(Constellation.Bpsk).Known(Tail).Data(half).Known(training).Data(half).Known(Tail);

    /// <summary>Octets are sent lowest bit first, and the remainder inverted, highest power first: that is a reflected CRC.</summary>
    private static FrameCheck Parity(int width, ulong polynomial) =>
        new(new Crc(width, polynomial, reflectIn: true, reflectOut: true, xorOut: (1UL << width) - 1), BitOrder.LsbFirst);

    private static Interleaver BcchInterleaver() =>
        new(Enumerable.Range(0, 456).OrderBy(bit => (114 * (bit % 4)) + (2 * (49 * bit % 57)) + (bit % 8 / 4)));
}
