using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Core;

public sealed class ListDecoderTests
{
    private const int DataBits = 10;

    private static readonly Dictionary<string, ConvolutionalCode> Codes = new()
    {
        ["plain"] = new(ConvolutionalCode.Octal(23, 33)),
        ["recursive and punctured"] = new(ConvolutionalCode.Octal(13, 15), feedback: 0b1011, puncture: [true, true, true, false]),
        ["two inputs"] = new([ConvolutionalCode.Octal(7, 5, 0), ConvolutionalCode.Octal(3, 6, 5)], feedback: null),
    };

    private readonly RandomSource _random = new(1);

    [Theory]
    [InlineData("plain", Termination.ZeroTail)]
    [InlineData("plain", Termination.Truncated)]
    [InlineData("recursive and punctured", Termination.ZeroTail)]
    [InlineData("two inputs", Termination.ZeroTail)]
    [InlineData("two inputs", Termination.Truncated)]
    public void It_gives_every_word_once_in_the_order_of_brute_force(string name, Termination termination)
    {
        var decoder = new ListDecoder(Codes[name], DataBits, 2 << DataBits, termination);
        for (int trial = 0; trial < 2; trial++)
        {
            float[] llrs = _random.Llrs(decoder.CodedBits, 3);
            Dictionary<string, double> costs =
                Words().ToDictionary(Convert.ToHexString, word => Cost(Codes[name].Encode(word, termination), llrs));
            double least = costs.Values.Min();
            (byte[] data, List<(string Word, float Cost)> listed) = (new byte[DataBits], []);
            for (decoder.Start(llrs); decoder.Next(data);)
            {
                listed.Add((Convert.ToHexString(data), decoder.Cost));
            }

            Assert.Equal(costs.Keys.Order(), listed.Select(entry => entry.Word).Order());
            Signals.AssertClose(listed.Select(entry => costs[entry.Word] - least), listed.Select(entry => entry.Cost));
            Signals.AssertClose(costs.Values.Order().Select(cost => cost - least), listed.Select(entry => entry.Cost));
        }
    }

    [Fact]
    public void It_stops_at_its_size_and_allocates_nothing()
    {
        var decoder = new ListDecoder(Codes["plain"], 100, 50);
        (float[] llrs, byte[] data, int words) = (_random.Llrs(decoder.CodedBits), new byte[100], 0);
        (llrs[3], llrs[9]) = (float.NaN, float.PositiveInfinity);
        Assert.Equal(0, Signals.SteadyAllocation(() =>
        {
            for (decoder.Start(llrs), words = 0; decoder.Next(data);)
            {
                words++;
            }
        }));
        Assert.Equal(50, words);
    }

    [Fact]
    public void The_check_chooses_the_likeliest_frame_and_the_margin_is_the_gap_to_the_next()
    {
        var code = new FrameCode(5, new(Crc.Named("CRC-5/USB"), BitOrder.LsbFirst), Codes["plain"], interleaver: Interleaver.Random(28, 1));
        var list = new FrameList(code, new() { List = 1 << DataBits, MeasuresMargin = true });
        for (int trial = 0; trial < 20; trial++)
        {
            float[] llrs = _random.Llrs(code.CodedBits, 3);
            (byte Payload, double Cost)[] frames =
                [.. Signals.Make(32, payload => ((byte)payload, Cost(code.Encode([(byte)payload]), llrs))).OrderBy(frame => frame.Item2)];
            (byte[] found, _, float margin) = list.Search(llrs);
            Assert.Equal([frames[0].Payload], found);
            Assert.Equal(frames[1].Cost - frames[0].Cost, margin, 1e-3);
        }

        Assert.Null(list.Search(new float[code.CodedBits]).Payload);
    }

    [Fact]
    public void What_it_cannot_do_is_refused()
    {
        Assert.Throws<ArgumentException>(() => new ListDecoder(Codes["plain"], 10, 4, Termination.TailBiting));
        Assert.Throws<ArgumentException>(() => new ListDecoder(Codes["plain"], 100_000, 1000));
        Assert.Throws<ArgumentException>(() => new FrameList(new(BlockCode.None(16), new(Crc.Named("CRC-8/SMBUS"))), new() { List = 4 }));
    }

    private static byte[][] Words() => Signals.Make(1 << DataBits, word => Signals.Make(DataBits, bit => (byte)((word >> bit) & 1)));

    private static double Cost(byte[] coded, float[] llrs) => coded.Zip(llrs).Sum(pair => pair.First * (double)pair.Second);
}
