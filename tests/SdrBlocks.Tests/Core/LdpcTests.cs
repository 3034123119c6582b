using System.Text.Json;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

public sealed class LdpcTests
{
    private const string Hamming =
        "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2 0\n1 3 0\n2 3 0\n1 2 3\n1 0 0\n2 0 0\n3 0 0\n1 2 4 5\n1 3 4 6\n2 3 4 7\n";

    private static readonly LdpcCode Short = new(ParityChecks.Regular(150, 3, 6, seed: 1));
    private static readonly DecoderOptions Fixed = new() { Precision = Precision.Fixed };

    public static TheoryData<string> Cases => Vectors.Names("parity-check");

    [Theory]
    [MemberData(nameof(Cases))]
    public void On_a_tree_both_schedules_give_the_posteriors(string name)
    {
        JsonElement vector = Vectors.Case("parity-check", name);
        float[] llrs = vector.Floats("channel_llrs"), extrinsics = new float[llrs.Length];
        LdpcCode code = CodeOf(vector);
        foreach (LdpcSchedule schedule in Enum.GetValues<LdpcSchedule>())
        {
            foreach ((string key, Semiring semiring) in new[] { ("exact", Semiring.LogSum), ("max_log", Semiring.MaxLog) })
            {
                DecoderOptions options = new() { Semiring = semiring, Schedule = schedule, Weight = 1, StopOnCodeword = false };
                code.CreateDecoder(options with { Precision = Precision.Float }).Decode(llrs, new float[code.DataBits], extrinsics);
                Signals.AssertClose(vector.Numbers($"{key}.llrs"), extrinsics.Zip(llrs, (extrinsic, llr) => extrinsic + llr));
            }
        }
    }

    [Fact]
    public void A_drawn_code_is_regular_has_no_short_cycle_and_corrects_errors()
    {
        var random = new RandomSource(1);
        var checks = ParityChecks.Regular(1000, 3, 6, seed: 1);
        Assert.All(checks.Checks.SelectMany(check => check).CountBy(bit => bit), count => Assert.Equal(3, count.Value));
        Assert.Equal(500 * 15, checks.Checks.SelectMany(check => check.SelectMany(a => check.Where(b => b > a).Select(b => (a, b))))
            .Distinct().Count());

        var code = new LdpcCode(checks);
        byte[] data = random.Bits(code.DataBits), coded = new byte[1000];
        code.Encode(data, coded);
        Assert.All(checks.Checks, check => Assert.Equal(0, check.Sum(bit => coded[bit]) % 2));
        float[] llrs = [.. coded.Select(bit => 4 * (1 - (2 * bit) + random.Noise(1.1).Real) / 1.1f)], posteriors = new float[code.DataBits];
        Assert.InRange(Setups.Errors(coded, llrs), 60, 120);
        Assert.All([Semiring.LogSum, Semiring.MaxLog], semiring =>
        {
            IBlockDecoder decoder = code.CreateDecoder(new() { Semiring = semiring });
            decoder.Decode(llrs, posteriors, new float[1000]);
            Assert.Equal((0, true), (Setups.Errors(data, posteriors), decoder.IsCodeword));
        });
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void On_a_tree_fixed_point_comes_near_the_posteriors(string name)
    {
        JsonElement vector = Vectors.Case("parity-check", name);
        float[] llrs = vector.Floats("channel_llrs"), extrinsics = new float[llrs.Length];
        LdpcCode code = CodeOf(vector);
        code.CreateDecoder(Fixed with { StopOnCodeword = false }).Decode(llrs, new float[code.DataBits], extrinsics);
        Assert.All(
            vector.Numbers("exact.llrs").Index(), exact => Assert.Equal(exact.Item, extrinsics[exact.Index] + llrs[exact.Index], 0.6));
    }

    [Theory]
    [InlineData(Semiring.LogSum)]
    [InlineData(Semiring.MaxLog)]
    public void A_block_is_decoded_alike_alone_and_among_others_and_at_any_level(Semiring semiring)
    {
        var random = new RandomSource(2);
        IBlockDecoder decoder = Short.CreateDecoder(Fixed with { Semiring = semiring, Iterations = 8 });
        float[] levels = [1e-20f, 1e-3f, 4, 300, 1e30f, float.PositiveInfinity, float.NaN, 0];
        byte[][] sent = [.. Enumerable.Range(0, decoder.BlocksAtOnce - 1).Select(_ => random.Bits(Short.DataBits))];
        float[][] blocks = [.. sent.Select((data, block) =>
        {
            // Every block that says anything has one bit wrong and one lost. The later ones are too noisy to stop soon, or at all.
            byte[] coded = new byte[Short.CodedBits];
            Short.Encode(data, coded);
            coded[7] ^= 1;
            (float level, double noise) = block < levels.Length ? (levels[block], 0.1) : (3, 1.2);
            float[] llrs = [.. coded.Select(bit => level * (1 - (2 * bit) + random.Noise(noise).Real))];
            llrs[50] = float.NaN;
            return llrs;
        })];
        (float[] data, float[] extrinsics) = (new float[sent.Length * Short.DataBits], new float[sent.Length * Short.CodedBits]);
        decoder.Decode([.. blocks.SelectMany(llrs => llrs)], data, extrinsics);
        Assert.All(extrinsics, llr => Assert.True(float.IsFinite(llr)));
        Assert.False(decoder.IsCodeword);
        for (int block = 0; block < blocks.Length; block++)
        {
            (float[] ownData, float[] ownExtrinsics) = (new float[Short.DataBits], new float[Short.CodedBits]);
            decoder.Reset();
            decoder.Decode(blocks[block], ownData, ownExtrinsics);
            Assert.Equal(data.Chunk(Short.DataBits).ElementAt(block), ownData);
            Assert.Equal(extrinsics.Chunk(Short.CodedBits).ElementAt(block), ownExtrinsics);

            // Sum-product takes tiny LLRs at their word, and learns nothing from them.
            if (block < levels.Length && !(semiring == Semiring.LogSum && levels[block] is > 0 and < 1))
            {
                Assert.Equal(levels[block] > 0, decoder.IsCodeword);
                Assert.True(levels[block] > 0 ? Setups.Errors(sent[block], ownData) == 0 : ownData.All(llr => llr == 0));
            }
        }
    }

    [Fact]
    public void Passes_in_fixed_point_add_to_their_rounds_and_allocate_nothing()
    {
        float[] llrs = new RandomSource(3).Llrs(Short.CodedBits), once = new float[Short.DataBits], twice = new float[Short.DataBits];
        Short.CreateDecoder(Fixed with { Iterations = 2 }).Decode(llrs, once, []);
        IBlockDecoder decoder = Short.CreateDecoder(Fixed with { Iterations = 1 });
        Assert.Equal(0, Signals.SteadyAllocation(() =>
        {
            decoder.Reset();
            decoder.Decode(llrs, twice, []);
            decoder.Decode(llrs, twice, []);
        }));
        Assert.Equal(once, twice);
    }

    [Fact]
    public void Fixed_point_refuses_what_it_has_no_kernel_for() => Assert.All(
        [Fixed with { Schedule = LdpcSchedule.Flooding }, Fixed with { Weight = 0.9f }],
        options => Assert.Throws<ArgumentException>(() => Short.CreateDecoder(options)));

    [Theory]
    [InlineData("\n", "\n")]
    [InlineData("\n", " \r\n\r\n")]
    [InlineData(" 0", "")]
    public void An_alist_file_gives_its_code_however_it_was_saved(string clean, string saved)
    {
        byte[] coded = new byte[7];
        new LdpcCode(ParityChecks.ParseAlist(Hamming.Replace(clean, saved))).Encode([1, 0, 1, 1], coded);
        Assert.Equal([1, 0, 1, 1, 0, 1, 0], coded);
    }

    [Theory]
    [InlineData("7 3\n", "7 x\n", "1: ")]
    [InlineData("7 3\n", "7000000 3\n", "1: ")]
    [InlineData("1 3 0\n", "1 9 0\n", "6: ")]
    [InlineData("1 3 4 6", "1 3 4 5", "13: Bit 5")]
    [InlineData("2 3 4 7\n", "", "14: The file ends")]
    [InlineData("2 3 4 7\n", "2 3 4 7\n1\n", "15: ")]
    public void A_malformed_alist_file_is_refused_with_its_line(string right, string wrong, string start) =>
        Assert.StartsWith(start, Assert.Throws<FormatException>(() => ParityChecks.ParseAlist(Hamming.Replace(right, wrong))).Message);

    private static LdpcCode CodeOf(JsonElement vector) => new(new(
        vector.Floats("channel_llrs").Length, vector.List("checks").Select(check => check.EnumerateArray().Select(bit => bit.GetInt32()))));
}
