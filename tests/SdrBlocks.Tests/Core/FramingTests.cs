using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Tests.Core;

public sealed class FramingTests
{
    /// <summary>The catalogue's check values: each CRC of "123456789".</summary>
    private static readonly Dictionary<string, ulong> CheckValues =
        """
        5/USB 19, 8/SMBUS f4, 8/MAXIM-DOW a1, 8/NRSC-5 f7, 12/DECT f5b, 15/CAN 59e, 16/ARC bb3d, 16/CMS aee7, 16/EN-13757 c2b7,
        16/GENIBUS d64e, 16/IBM-3740 29b1, 16/IBM-SDLC 906e, 16/KERMIT 2189, 16/MODBUS 4b37, 16/SPI-FUJITSU e5cc, 16/UMTS fee8,
        16/XMODEM 31c3, 24/BLE c25a56, 24/LTE-A cde703, 24/OPENPGP 21cf02, 32/BZIP2 fc891918, 32/ISCSI e3069283,
        32/ISO-HDLC cbf43926, 32/MPEG-2 376e6e7
        """.Split(',', StringSplitOptions.TrimEntries).Select(entry => entry.Split(' '))
            .ToDictionary(entry => "CRC-" + entry[0], entry => Convert.ToUInt64(entry[1], 16));

    [Theory]
    [InlineData(BitOrder.MsbFirst)]
    [InlineData(BitOrder.LsbFirst)]
    public void Every_named_crc_has_its_check_value(BitOrder order)
    {
        byte[] bits = new byte[72];
        Bits.Unpack("123456789"u8, bits, order);
        Assert.All(Crc.Names, name => Assert.Equal(CheckValues[name], Crc.Named(name).Compute(bits, order)));
    }

    [Theory]
    [InlineData("CRC-16/IBM-3740", BitOrder.MsbFirst, null, "29b1")]
    [InlineData("CRC-16/IBM-3740", BitOrder.LsbFirst, null, "29b1")]
    [InlineData("CRC-16/IBM-3740", BitOrder.MsbFirst, ByteOrder.Little, "b129")]
    [InlineData("CRC-16/IBM-SDLC", BitOrder.LsbFirst, null, "6e90")]
    [InlineData("CRC-32/ISO-HDLC", BitOrder.MsbFirst, null, "2639f4cb")]
    public void A_check_is_appended_in_its_byte_order_and_finds_every_single_error(
        string name, BitOrder bitOrder, ByteOrder? byteOrder, string expected)
    {
        var check = new FrameCheck(Crc.Named(name), bitOrder, byteOrder);
        byte[] frame = new byte[72 + check.Crc.Width];
        Bits.Unpack("123456789"u8, frame.AsSpan(0, 72), bitOrder);
        check.Seal(frame);
        Assert.Equal(expected, Convert.ToHexStringLower(Bits.Pack(frame, bitOrder)[9..]));
        Assert.True(check.Holds(frame));
        Assert.All(
            Enumerable.Range(0, frame.Length),
            wrong => Assert.False(check.Holds([.. frame.Select((bit, i) => (byte)(i == wrong ? bit ^ 1 : bit))])));
    }

    [Fact]
    public void Silence_does_not_pass_a_crc_that_accepts_zeros_but_a_frame_with_a_tie_does()
    {
        var check = new FrameCheck(Crc.Named("CRC-16/XMODEM"));
        Assert.True(check.Decide(Signals.Make(48, i => i == 7 ? 0 : 5f), new byte[48]));
        Assert.False(check.Decide(Signals.Make(48, _ => 1f), new byte[48]));
        Assert.False(check.Decide(new float[48], new byte[48]));
    }

    [Fact]
    public void A_block_interleaver_writes_rows_and_reads_columns()
    {
        int[] output = new int[6];
        Interleaver.Block(rows: 2, columns: 3).Interleave([0, 1, 2, 3, 4, 5], output);
        Assert.Equal([0, 3, 1, 4, 2, 5], output);
    }

    [Theory]
    [InlineData(100, 0)]
    [InlineData(1024, 22)]
    [InlineData(4096, 40)]
    public void A_random_interleaver_keeps_its_spread_and_is_undone(int length, int spread)
    {
        var interleaver = Interleaver.Random(length, seed: 1, spread);
        (int[] input, int[] order, int[] back) = (Signals.Make(length, i => i), new int[length], new int[length]);
        interleaver.Interleave(input, order);
        interleaver.Deinterleave(order, back);
        Assert.Equal(input, back);
        Assert.NotEqual(input, order);
        Assert.DoesNotContain(input, i => order.Skip(i + 1).Take(spread).Any(near => Math.Abs(near - order[i]) <= spread));
    }

    [Theory]
    [InlineData("qpsk", "0b01", 0.7071, -0.7071)]
    [InlineData("8psk", "0b010", -0.7071, 0.7071)]
    [InlineData("16qam", "0b0011", 0.9487, -0.3162)]
    [InlineData("64qam", "0b100_001", -1.0801, 0.7715)]
    public void Labels_lie_where_the_manual_says(string name, string label, float real, float imaginary) =>
        Signals.AssertClose([new(real, imaginary)], Constellation.Parse(name).Map(Bits.Parse(label)), 1e-4);

    [Fact]
    public void A_soft_symbol_has_the_moments_of_its_bits()
    {
        (Complex32 mean, float variance) = Constellation.Qpsk.Moments([1.2f, -3f]);
        Signals.AssertClose([new Complex32(MathF.Tanh(0.6f), MathF.Tanh(-1.5f)) / MathF.Sqrt(2)], [mean], 1e-6);
        Assert.Equal(1 - mean.MagnitudeSquared, variance, 1e-6);
    }
}
