using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;
using SdrBlocks.Lab;

namespace SdrBlocks.Tests.Lab;

public sealed class LdpcPrecisionTests
{
    private const int Length = 1000, Frames = 1280;

    [Theory]
    [InlineData(Semiring.LogSum, false, 1.7, 1)]
    [InlineData(Semiring.LogSum, true, 1.3, 1)]
    [InlineData(Semiring.MaxLog, false, 1.7, 1e-6)]
    [InlineData(Semiring.MaxLog, true, 1.6, 100)]
    public void Fixed_point_loses_no_more_frames_than_floating_point_does_005_dB_lower(
        Semiring semiring, bool isIrregular, double ebn0, float level)
    {
        var code = new LdpcCode(isIrregular ? RepeatAccumulate() : ParityChecks.Regular(Length, 3, 6, seed: 1));
        IBlockDecoder bytes = code.CreateDecoder(new() { Semiring = semiring, Precision = Precision.Fixed });
        int weaker = LostFrames(code, code.CreateDecoder(new() { Semiring = semiring, Precision = Precision.Float }), ebn0 - 0.05, 1);
        Assert.InRange(LostFrames(code, bytes, ebn0, level), 30, weaker);

        // Floats take a second try at a block, which must stay the exception.
        Assert.InRange(((FixedLdpcDecoder)bytes).Retries, 40, weaker);
    }

    [Theory]
    [InlineData(Semiring.LogSum, 9000)]
    [InlineData(Semiring.MaxLog, 100)]
    public void Weak_LLRs_among_far_stronger_ones_are_not_lost(Semiring semiring, float strong)
    {
        (var random, var code) = (new RandomSource(2), new LdpcCode(ParityChecks.Regular(Length, 3, 6, seed: 1)));
        (byte[] data, byte[] coded, float[] decoded) = (random.Bits(code.DataBits), new byte[Length], new float[code.DataBits]);
        code.Encode(data, coded);
        IBlockDecoder decoder = code.CreateDecoder(new() { Semiring = semiring, Precision = Precision.Fixed });
        for (int frame = 0; frame < 30; frame++)
        {
            float[] llrs = [.. random.Llrs(Length, 2.8).Select(
                (noise, i) => (1 - (2 * coded[i])) * (i < 400 ? strong : i < 750 ? 4 + noise : 0))];
            decoder.Reset();
            decoder.Decode(llrs, decoded, []);
            Assert.Equal(0, Setups.Errors(data, decoded));
        }
    }

    [Fact]
    public void Trials_that_are_decoded_together_count_as_they_do_alone()
    {
        var setup = new Setup(
            new() { Bits = 250, Code = new() { Ldpc = new() { Length = 500 } }, Constellation = Constellation.Psk8 },
            new() { Ebn0 = 3.5 },
            new() { DetectorWeight = 0.9f });
        (ILink link, var alone) = (((ISetup)setup).CreateLink(), new ErrorCount[1]);
        for (int trial = 0; trial < 160; trial++)
        {
            link.Run(1, trial, alone);
        }

        Assert.True(link.TrialsAtOnce > 1 && alone[0].OfBits.Rate > 0);
        var measurement = new Measurement(setup, new() { Bits = 160 * 250, Errors = long.MaxValue }, 1);
        Assert.Equal(alone, measurement.Run(2, TestContext.Current.CancellationToken));
    }

    /// <summary>As the standards' codes are: some bits have twelve checks, whose sums saturate, and the parity bits only two.</summary>
    private static ParityChecks RepeatAccumulate()
    {
        const int Half = Length / 2;
        var random = new RandomSource(1);
        int[] edges =
            [.. Enumerable.Range(0, Half).SelectMany(bit => Enumerable.Repeat(bit, bit < Half / 3 ? 12 : 3)).OrderBy(_ => random.Next())];
        return new(Length, Enumerable.Range(0, Half).Select(
            check => edges.Where((_, edge) => edge % Half == check).Union([Half + check, Half + Math.Max(0, check - 1)])));
    }

    private static int LostFrames(LdpcCode code, IBlockDecoder decoder, double ebn0, float level)
    {
        (var random, int lost) = (new RandomSource(1), 0);
        (byte[] data, byte[] coded) = (random.Bits(code.DataBits), new byte[Length]);
        code.Encode(data, coded);
        (var noise, float[] decoded) = (new Complex32[decoder.BlocksAtOnce * Length / 2], new float[decoder.BlocksAtOnce * data.Length]);
        float variance = (float)Math.Pow(10, -ebn0 / 10);
        for (int frame = 0; frame < Frames; frame += decoder.BlocksAtOnce)
        {
            Array.Clear(noise);
            random.AddNoise(noise, 2 * variance);
            Span<float> llrs = ComplexSpan.Floats(noise.AsSpan());
            for (int i = 0; i < llrs.Length; i++)
            {
                llrs[i] = level * 2 / variance * (1 - (2 * coded[i % Length]) + llrs[i]);
            }

            decoder.Reset();
            decoder.Decode(llrs, decoded, []);
            lost += decoded.Chunk(data.Length).Count(block => Setups.Errors(data, block) > 0);
        }

        return lost;
    }
}
