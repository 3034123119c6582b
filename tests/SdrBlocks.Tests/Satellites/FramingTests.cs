using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;
using SdrBlocks.Satellite;

namespace SdrBlocks.Tests.Satellites;

/// <summary>The bits on the air are those that other programs send, and damaged ones give the frame or nothing.</summary>
public sealed class FramingTests
{
    [Theory]
    [InlineData("AO-40 FEC", 256, "e392fd1cdc8b6edfd64cb028")]
    [InlineData("AO-40 FEC short", 128, "b3172523bf9397bd69e9de9b")]
    public void AO_40_frames_begin_as_the_peers_do(string framing, int bytes, string start) =>
        Assert.StartsWith(start, Hex(Chain(framing).Encode(Counting(bytes)).AsSpan(0, 96)));

    [Fact]
    public void The_dual_basis_gives_the_published_parity() => Assert.Equal(
        "4ffb92dd557ec67f", Hex(Chain("CCSDS Reed-Solomon").Trace(Counting(223))[1].AsSpan(8 * 223, 64)));

    [Fact]
    public void The_convolutional_code_makes_the_known_pattern_of_the_sync_word() =>
        Assert.Equal("56081c971aa73d3e", Hex(Chain("CCSDS Concatenated").Encode(Counting(223)).AsSpan(0, 64)));

    [Theory]
    [InlineData("AX100 ASM+Golay", 0x34 - 32, "930b51de7f3034")]
    [InlineData("U482C", 0xf8 - 32, "c3aa66551c96f8")]
    public void Golay_headers_are_the_published_ones(string framing, int bytes, string start) =>
        Assert.Equal(start, Hex(Chain(framing).Encode(Counting(bytes)).AsSpan(0, 56)));

    [Fact]
    public void A_header_is_read_through_three_errors_and_whatever_flags()
    {
        CodingChain chain = Chain("AX100 ASM+Golay");
        var random = new Random(1);
        for (int trial = 0; trial < 50; trial++)
        {
            byte[] sent = Counting(random.Next(1, 224));
            float[] llrs = Llrs(chain.Encode(sent), 2200);

            // The code is linear, so adding the word of 6f8 and that of 0f8 sets two flags.
            byte[] flags =
                [.. Chain("U482C").Encode(Counting(216))[32..56].Zip(chain.Encode(Counting(216))[32..56], (a, b) => (byte)(a ^ b))];
            int[] wrong = random.GetItems<int>([.. Enumerable.Range(0, 24)], 3);
            for (int bit = 0; bit < 24; bit++)
            {
                llrs[32 + bit] *= (flags[bit] == 1 ? -1 : 1) * (wrong.Contains(bit) ? -0.9f : 1);
            }

            Assert.Equal(sent, new FrameDecoder(chain).Decode(llrs));
        }
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(8, false)]
    [InlineData(8, true)]
    [InlineData(32, true)]
    public void A_length_byte_that_is_too_large_gives_no_longer_frame(int more, bool zerosFollow)
    {
        CodingChain chain = Chain("AX100 Reed Solomon");
        byte[] bits = chain.Trace(Counting(95))[2], after = Signals.Make(8 * more, bit => (byte)(zerosFollow ? 0 : bit % 3 / 2));
        Bits.Unpack([(byte)(95 + 33 + more)], bits.AsSpan(0, 8));
        byte[] onAir = chain.Steps.Skip(2).Aggregate((byte[])[.. bits, .. after], (before, step) => step.Encode(before));
        Assert.Null(new FrameDecoder(chain).Decode(Llrs(onAir, 2200)));
    }

    [Theory]
    [InlineData("CCSDS", 0x55)]
    [InlineData("CCSDS", 0xff)]
    [InlineData("none", 0)]
    public void A_preamble_or_a_carrier_behind_a_sync_word_is_no_frame(string scrambler, byte idle)
    {
        CodingChain chain =
            Downlink.Of(Keys("CCSDS Reed-Solomon") with { RsBasis = "conventional", Scrambler = scrambler }).Codings[0].Chain;
        byte[] bits = chain.Encode(Counting(223));
        Assert.NotNull(new FrameDecoder(chain).Decode(Llrs(bits, 2200)));
        Bits.Unpack(Signals.Make(250, _ => idle), bits.AsSpan(32 + 40));
        Assert.Null(new FrameDecoder(chain).Decode(Llrs(bits, 2200)));
    }

    [Fact]
    public void A_wrong_last_bit_is_corrected_also_where_the_codeword_ends_in_zero()
    {
        CodingChain chain = Chain("CCSDS Reed-Solomon");
        byte[] sent = Enumerable.Range(0, 256).Select(first => (byte[])[(byte)first, .. Counting(222)])
            .First(payload => !chain.Trace(payload)[1].AsSpan()[^8..].Contains((byte)1));
        byte[] bits = chain.Encode(sent);
        bits[^1] ^= 1;
        Assert.Equal(sent, new FrameDecoder(chain).Decode(Llrs(bits, 2200)));
    }

    [Fact]
    public void Each_kind_of_U482C_frame_is_read_by_its_own_chain_alone()
    {
        CodingChain[] chains = [.. Downlink.Of(Keys("U482C")).Codings.Select(coding => coding.Chain)];
        Assert.Equal(4, chains.Length);
        Assert.All(chains, sender => Assert.Equal(
            [sender], chains.Where(chain => new FrameDecoder(chain).Decode(Llrs(sender.Encode(Counting(40)), 2200)) is { Length: 40 })));
    }

    [Fact]
    public void A_CRC_that_stays_in_the_frame_must_hold()
    {
        Func<byte[], byte[]> unpack = Downlink.Of(Keys("AO-40 FEC CRC-16-ARC")).Codings[0].Framing.Unpack;
        byte[] frame = [.. "123456789"u8, 0x3d, 0xbb];
        Assert.Equal(frame, unpack(frame));
        Assert.Null(unpack([.. frame[..^1], 0xba]));
    }

    [Fact]
    public void Call_signs_are_read_also_where_the_end_bit_is_missing()
    {
        byte[] Address(string name, int last) => [.. name.PadRight(6).Select(letter => (byte)(2 * letter)), (byte)last];
        SatelliteFields Read(params byte[][] parts) => new SatelliteFields("").WithCallSigns([.. parts.SelectMany(part => part), 3, 0xf0]);
        SatelliteFields repeated = Read(Address("CQ", 0x60), Address("N0CALL", 0x76), Address("WIDE2", 0x63));
        Assert.Equal(("CQ", "N0CALL-11", "WIDE2-1"), (repeated.Destination, repeated.Source, repeated.Via));
        SatelliteFields open = Read(Address("cq", 0), Address("N0CALL", 0), [3, 0xf0, 1, 2, 3, 4, 5]);
        Assert.Equal(("cq", "N0CALL", null), (open.Destination, open.Source, open.Via));
    }

    private static Transmitter Keys(string framing) => new() { Modulation = "FSK", Baudrate = 9600, Framing = framing, RsBasis = "dual" };

    private static CodingChain Chain(string framing) => Downlink.Of(Keys(framing)).Codings[0].Chain;

    private static byte[] Counting(int bytes) => Signals.Make(bytes, index => (byte)index);

    private static string Hex(ReadOnlySpan<byte> bits) => Convert.ToHexStringLower(Bits.Pack(bits));

    private static float[] Llrs(byte[] bits, int length) =>
        Signals.Make(length, n => n < bits.Length ? 10f - (20 * bits[n]) : n % 3 - 1.2f);
}
