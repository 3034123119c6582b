using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

/// <summary>
/// The fixed-point decoders against those in floating point, which share no loop with them and are checked by brute force.
/// The signals are strong enough to decode, since only then do a window's metrics settle on those of the whole frame.
/// </summary>
public sealed class FixedPointCodeTests
{
    private static readonly Dictionary<string, ConvolutionalCode> Codes = new()
    {
        ["two states"] = new([3, 1]),
        ["64 states"] = new(ConvolutionalCode.Octal(133, 171)),
        ["64 states, punctured"] = new(ConvolutionalCode.Octal(171, 133), puncture: [true, true, false, true, true, false]),
        ["64 states, recursive"] = new(ConvolutionalCode.Octal(133, 171), feedback: 91),
        ["a third, lopsided"] = new(ConvolutionalCode.Octal(25, 6, 36)),
        ["recursive"] = new(ConvolutionalCode.Octal(13, 15), feedback: 11),
    };

    public static TheoryData<string> Names => [.. Codes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Frames_get_the_same_LLRs_and_decisions(string name)
    {
        var random = new RandomSource(1);
        foreach ((int bits, Termination end, bool withPriors) in new[]
            { (9, Termination.ZeroTail, true), (301, Termination.Truncated, false), (301, Termination.ZeroTail, false),
                (777, Termination.Truncated, true) })
        {
            byte[] sent = random.Bits(bits);
            float[] llrs = Received(random, Codes[name].Encode(sent, end), 0.55), priors = withPriors ? Received(random, sent, 1.5) : [];
            (float[] Data, float[] Coded, byte[] Bits) Decode(Precision precision)
            {
                (float[] data, float[] coded, byte[] decided) = (new float[bits], new float[llrs.Length], new byte[bits]);
                new SisoDecoder(Codes[name], bits, end, precision: precision).Decode(llrs, priors, data, coded);
                new ViterbiDecoder(Codes[name], bits, end, precision).Decode(llrs, priors, decided);
                return (data, coded, decided);
            }

            var (exact, rounded) = (Decode(Precision.Float), Decode(Precision.Fixed));
            Assert.NotEqual(exact.Data, rounded.Data);
            AssertNear(exact.Data, rounded.Data, 0.3);
            AssertNear(exact.Coded, rounded.Coded, 0.3);
            Assert.All(Enumerable.Range(0, bits).Where(i => exact.Bits[i] != rounded.Bits[i]),
                i => Assert.InRange(exact.Data[i] + (withPriors ? priors[i] : 0), -0.5, 0.5));
        }
    }

    [Fact]
    public void Windows_longer_than_a_stretch_get_the_same_LLRs()
    {
        (var random, ConvolutionalCode code) = (new RandomSource(2), new(ConvolutionalCode.Octal(7, 5)));
        float[] llrs = Received(random, code.Encode(random.Bits(7001), Termination.ZeroTail), 0.6), exact = new float[7001], rounded =
            new float[7001];
        new SisoDecoder(code, 7001, precision: Precision.Float).Decode(llrs, [], exact);
        new SisoDecoder(code, 7001, precision: Precision.Fixed).Decode(llrs, [], rounded);
        AssertNear(exact, rounded, 0.3);
    }

    [Theory]
    [InlineData("64 states, punctured", false)]
    [InlineData("64 states, recursive", false)]
    [InlineData("recursive", false)]
    [InlineData("recursive", true)]
    public void A_stream_is_decoded_from_any_state_however_it_is_cut(string name, bool isSoft)
    {
        (var random, ConvolutionalCode code) = (new RandomSource(3), Codes[name]);
        byte[] data = random.Bits(StreamDecoder.FixedBlockSteps + 900);
        float[] llrs = Received(random, code.Encode(data, Termination.Truncated), 0.4)[code.CodedLength(30, Termination.Truncated)..];
        StreamDecoder decoder =
            isSoft ? StreamDecoder.Siso(code, precision: Precision.Fixed) : StreamDecoder.Viterbi(code, precision: Precision.Fixed);
        float[] Decode(int cutting)
        {
            List<float> all = [];
            foreach (Range piece in Signals.Pieces(llrs.Length, cutting))
            {
                float[] room = new float[decoder.MaxOutput(llrs[piece].Length)];
                all.AddRange(room[..decoder.Process(llrs.AsSpan(piece), [], room)]);
            }

            float[] rest = new float[decoder.MaxOutput(0)];
            return [.. all, .. rest[..decoder.Finish(rest)]];
        }

        float[] whole = Decode(0);
        Assert.Equal(data[30..^10], whole[..^10].Select(llr => (byte)(llr < 0 ? 1 : 0)));
        Assert.Equal(whole, Decode(5));
    }

    public static TheoryData<string> Spoilings => [.. Spoil.Keys];

    private static readonly Dictionary<string, Func<int, float, byte, float>> Spoil = new()
    {
        ["tiny"] = (_, llr, _) => llr * 1e-30f,
        ["large"] = (_, llr, _) => llr * 300,
        ["noiseless"] = (_, _, bit) => (1 - (2 * bit)) * 3e38f,
        ["a strong half"] = (i, llr, bit) => i < 700 ? (1 - (2 * bit)) * 3000 : llr,
        ["a few strong ones"] = (i, llr, bit) => i % 9 == 0 ? (1 - (2 * bit)) * 3000 : llr,
        ["small, with a few strong ones"] = (i, llr, bit) => i % 40 == 0 ? 1 - (2 * bit) : llr * 1e-4f,
        ["small, with a weak stretch"] = (i, llr, _) => llr * (i is > 300 and < 600 ? 1e-5f : 1e-2f),
        ["known bits"] = (i, llr, bit) => i % 3 == 0 ? Llr.Of(bit) : llr,
        ["deep fades"] = (i, llr, _) => i % 7 == 0 ? llr * 1e-9f : llr,
        ["no numbers"] = (i, llr, bit) => i % 50 == 0 ? float.NaN : i % 50 == 20 ? (1 - (2 * bit)) * float.PositiveInfinity : llr,
    };

    [Theory]
    [MemberData(nameof(Spoilings))]
    public void Any_level_of_input_is_decoded(string spoiling)
    {
        var random = new RandomSource(4);
        float[] Heard(byte[] coded) => [.. Received(random, coded, 0.55).Select((llr, i) => Spoil[spoiling](i, llr, coded[i]))];
        byte[] data = random.Bits(600), decided = new byte[600];
        float[] soft = new float[600];
        foreach (ConvolutionalCode code in new[] { Codes["64 states"], new(ConvolutionalCode.Octal(25, 33, 37)) })
        {
            float[] llrs = Heard(code.Encode(data, Termination.ZeroTail));
            Assert.Equal(
                spoiling != "noiseless", llrs.Zip(code.Encode(data, Termination.ZeroTail)).Any(pair => pair.First < 0 != pair.Second > 0));
            new ViterbiDecoder(code, 600, precision: Precision.Fixed).Decode(llrs, [], decided);
            Assert.Equal(data, decided);
            new SisoDecoder(code, 600, precision: Precision.Fixed).Decode(llrs, [], soft);
            Assert.Equal(data, soft.Select(llr => (byte)(llr < 0 ? 1 : llr > 0 ? 0 : 2)));
        }

        var turbo = new TurboCode(Codes["recursive"], Interleaver.Quadratic(2048, 31, 64));
        (data, byte[] sent, soft) = (random.Bits(2048), new byte[turbo.CodedBits], new float[2048]);
        turbo.Encode(data, sent);
        turbo.CreateDecoder(new() { Precision = Precision.Fixed, Iterations = 3 }).Decode(Heard(sent), soft, []);
        Assert.Equal(data, soft.Select(llr => (byte)(llr < 0 ? 1 : llr > 0 ? 0 : 2)));
    }

    /// <summary>With one encoder's parities erased there is nothing to iterate, so rounding cannot build up.</summary>
    [Theory]
    [InlineData(13, 15, 2048, Termination.ZeroTail, 1)]
    [InlineData(15, 13, 2051, Termination.ZeroTail, 2)]
    [InlineData(13, 17, 2500, Termination.Truncated, 2)]
    [InlineData(15, 17, 2048, Termination.Truncated, 1)]
    public void The_turbo_decoder_gives_the_same_extrinsics(int feedback, int parity, int bits, Termination end, int erased)
    {
        var random = new RandomSource(5);
        var code = new TurboCode(
            new(ConvolutionalCode.Octal(feedback, parity), ConvolutionalCode.Octal(feedback)[0]),
            bits == 2048 ? Interleaver.Quadratic(2048, 31, 64) : Interleaver.Random(bits, 1),
            end,
            bits == 2500 ? [true, true, true, true, true, false] : null);
        byte[] sent = new byte[code.CodedBits];
        code.Encode(random.Bits(bits), sent);
        bool IsErased(int i) => bits == 2500 ? i % 5 == 2 : i < 3 * bits ? i % 3 == erased : (i - (3 * bits)) / 6 == erased - 1;
        float[] llrs = [.. Received(random, sent, 0.65).Select((llr, i) => IsErased(i) ? 0 : llr)];
        float[] Decode(Precision precision)
        {
            float[] data = new float[bits], extrinsics = new float[llrs.Length];
            IBlockDecoder decoder = code.CreateDecoder(new() { Precision = precision, Iterations = 2, Weight = 1 });
            Assert.Equal(precision == Precision.Fixed, decoder is TurboWindows);
            decoder.Decode([.. llrs.Select(llr => llr / 3)], data, []);
            decoder.Decode(llrs, data, extrinsics);
            return [.. data, .. extrinsics.Where((_, i) => !IsErased(i))];
        }

        AssertNear(Decode(Precision.Float), Decode(Precision.Fixed), 0.6);
    }

    [Fact]
    public void A_burst_in_a_quiet_stream_is_not_clipped()
    {
        var random = new RandomSource(7);
        float[] llrs = random.Llrs(8000, 0.03);
        Received(random, Codes["64 states"].Encode(random.Bits(150), Termination.Truncated), 0.9).CopyTo(llrs, 3000);
        float[] Decode(Precision precision)
        {
            var decoder = StreamDecoder.Viterbi(Codes["64 states"], precision: precision);
            float[] data = new float[decoder.MaxOutput(llrs.Length)];
            decoder.Finish(data.AsSpan(decoder.Process(llrs, [], data)));
            return data[1510..1640];
        }

        Assert.Equal(Decode(Precision.Float), Decode(Precision.Fixed));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(3, 5)]
    public void A_code_whose_paths_never_merge_is_decoded_from_its_known_start(params int[] generators)
    {
        (var random, var code, float[] llrs) = (new RandomSource(8), new ConvolutionalCode(generators), new float[2000]);
        byte[] data = random.Bits(2000);
        new SisoDecoder(code, 2000, Termination.Truncated)
            .Decode(Received(random, code.Encode(data, Termination.Truncated), 0.2), [], llrs);
        Assert.Equal(data, llrs.Select(llr => (byte)(llr < 0 ? 1 : 0)));
    }

    [Fact]
    public void Decoders_allocate_nothing()
    {
        var turbo = new TurboCode(Codes["recursive"], Interleaver.Quadratic(2048, 31, 64));
        IBlockDecoder decoder = turbo.CreateDecoder(new() { Precision = Precision.Fixed, Iterations = 1 });
        var viterbi = new ViterbiDecoder(Codes["64 states"], 100, precision: Precision.Fixed);
        var siso = new SisoDecoder(Codes["64 states"], 100, precision: Precision.Fixed);
        (float[] llrs, float[] data, float[] coded, byte[] bits) =
            (new RandomSource(6).Llrs(turbo.CodedBits), new float[2048], new float[turbo.CodedBits], new byte[100]);
        Assert.Equal(0, Signals.SteadyAllocation(() =>
        {
            decoder.Decode(llrs, data, coded);
            viterbi.Decode(llrs.AsSpan(0, 212), [], bits);
            viterbi.Decode(llrs.AsSpan(0, 212), llrs.AsSpan(0, 100), bits);
            siso.Decode(llrs.AsSpan(0, 212), [], data.AsSpan(0, 100), coded.AsSpan(0, 212));
        }));
    }

    [Fact]
    public void Fixed_point_is_refused_where_there_is_none()
    {
        ConvolutionalCode code = Codes["64 states"];
        Assert.Throws<ArgumentException>(
            "precision", () => new SisoDecoder(code, 500, semiring: Semiring.LogSum, precision: Precision.Fixed));
        Assert.Throws<ArgumentException>("precision", () => new ViterbiDecoder(code, 500, Termination.TailBiting, Precision.Fixed));
    }

    private static float[] Received(RandomSource random, byte[] coded, double sigma) =>
        [.. coded.Zip(random.Llrs(coded.Length, sigma), (bit, noise) => (float)(2 * (1 - (2 * bit) + noise) / (sigma * sigma)))];

    /// <summary>A bit that the code's ends decide is only certain, in either precision.</summary>
    private static void AssertNear(float[] exact, float[] rounded, double tolerance) => Assert.All(
        exact.Zip(rounded),
        pair => Assert.InRange(Math.Clamp(pair.Second, -40, 40) - Math.Clamp(pair.First, -40, 40), -tolerance, tolerance));
}
