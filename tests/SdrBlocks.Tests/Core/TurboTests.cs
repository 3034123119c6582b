using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

public sealed class TurboTests
{
    private static readonly ConvolutionalCode Component = new(ConvolutionalCode.Octal(7, 5), feedback: 7);

    [Fact]
    public void A_turbo_code_sends_the_data_and_each_encoders_parity_as_punctured()
    {
        static byte[] Parities(byte[] bits)
        {
            (int newer, int older) = (0, 0);
            return [.. bits.Select(bit =>
            {
                int fed = bit ^ newer ^ older, parity = fed ^ older;
                (newer, older) = (fed, newer);
                return (byte)parity;
            })];
        }

        byte[] data = new RandomSource(1).Bits(12), coded = new byte[24];
        new TurboCode(Component, new(Enumerable.Range(0, 12).Reverse()), Termination.Truncated, [true, true, false, true, false, true])
            .Encode(data, coded);
        (byte[] first, byte[] second) = (Parities(data), Parities([.. data.Reverse()]));
        Assert.Equal(data.SelectMany((bit, i) => new[] { bit, i % 2 == 0 ? first[i] : second[i] }), coded);
    }

    [Fact]
    public void A_components_extrinsic_does_not_depend_on_its_own_prior()
    {
        var random = new RandomSource(2);
        var decoder = new SisoDecoder(Component, 20, semiring: Semiring.LogSum);
        float[] coded = random.Llrs(44), priors = random.Llrs(20), before = new float[20], after = new float[20];
        decoder.Decode(coded, priors, before);
        priors[7] += 5;
        decoder.Decode(coded, priors, after);
        Assert.Equal(before[7], after[7], 1e-4);
        Assert.NotEqual(before[8], after[8], 1e-2);
    }

    /// <summary>With the second encoder's bits all erased, the graph has no loop left.</summary>
    [Fact]
    public void The_turbo_decoder_gives_the_brute_force_extrinsics_where_one_encoder_alone_is_heard()
    {
        var code = new TurboCode(Component, Interleaver.Random(8, 1), Termination.Truncated);
        foreach (int erased in new[] { 1, 2 })
        {
            float[] llrs = [.. new RandomSource(3).Llrs(24).Select((llr, i) => i % 3 == erased ? 0 : llr)];
            (byte[] Bits, double Score)[] words = [.. BruteForce.Enumerate(8, _ => 0).Select(entry =>
            {
                byte[] word = new byte[24];
                code.Encode(entry.Bits, word);
                return (word, BruteForce.Prior(word, llrs));
            })];
            float[] data = new float[8], extrinsics = new float[24];
            code.CreateDecoder(new() { Semiring = Semiring.LogSum }).Decode(llrs, data, extrinsics);
            Signals.AssertClose(Signals.Make(8, bit => BruteForce.Llr(words, 3 * bit, Semiring.LogSum)), data);
            Signals.AssertClose(
                BruteForce.Extrinsics(words, llrs, Semiring.LogSum).Where((_, i) => i % 3 != erased),
                extrinsics.Where((_, i) => i % 3 != erased));
        }
    }

    [Fact]
    public void The_rounds_of_a_turbo_code_gain()
    {
        var random = new RandomSource(4);
        var code = new TurboCode(Component, Interleaver.Random(4000, 1, spread: 20));
        byte[] data = random.Bits(4000), coded = new byte[code.CodedBits];
        code.Encode(data, coded);
        float[] llrs = [.. coded.Select(bit => 4 * (1 - (2 * bit) + random.Noise(2.2).Real) / 2.2f)], posteriors = new float[4000];
        int Errors(int rounds)
        {
            code.CreateDecoder(new() { Iterations = rounds }).Decode(llrs, posteriors, new float[llrs.Length]);
            return Setups.Errors(data, posteriors);
        }

        Assert.InRange(Errors(1), 60, 400);
        Assert.InRange(Errors(8), 0, 2);
    }

    [Theory]
    [InlineData(false, 9)]
    [InlineData(true, 2)]
    public void The_loop_can_stop_once_its_decisions_have_settled(bool stops, int passes)
    {
        var code = new FrameCode(BlockCode.Of(Component, 64), new(Crc.Named("CRC-24/BLE")));
        var loop = new TurboLoop(code, new() { Iterations = 9, StopWhenSettled = stops });
        loop.Reset();
        new RandomSource(5).Llrs(code.CodedBits).CopyTo(loop.Extrinsics);
        while (loop.Decode())
        {
        }

        Assert.Equal((passes, false), (loop.Passes, loop.IsOk()));
    }

    [Fact]
    public void The_fast_noise_is_gaussian_far_into_its_tails()
    {
        var samples = new Complex32[2_000_000];
        new RandomSource(6).AddNoise(samples, 2);
        foreach (double level in new[] { -4, -3.5, -2, -0.5, 0, 0.1, 1, 3, 3.7, 4.2 })
        {
            double expected = samples.Length * MathNet.Numerics.SpecialFunctions.Erfc(Math.Abs(level) / Math.Sqrt(2));
            int count = 0;
            foreach (Complex32 sample in samples)
            {
                count += (sample.Real > level == level >= 0 ? 1 : 0) + (sample.Imaginary > level == level >= 0 ? 1 : 0);
            }

            Assert.Equal(expected, count, 4 * Math.Sqrt(expected));
        }
    }
}
