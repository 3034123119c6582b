using System.Text.Json;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

public sealed class LdpcTests
{
    private const string Hamming =
        "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2 0\n1 3 0\n2 3 0\n1 2 3\n1 0 0\n2 0 0\n3 0 0\n1 2 4 5\n1 3 4 6\n2 3 4 7\n";

    public static TheoryData<string> Cases => Vectors.Names("parity-check");

    [Theory]
    [MemberData(nameof(Cases))]
    public void On_a_tree_both_schedules_give_the_posteriors(string name)
    {
        JsonElement vector = Vectors.Case("parity-check", name);
        float[] llrs = vector.Floats("channel_llrs"), extrinsics = new float[llrs.Length];
        var code =
            new LdpcCode(new(llrs.Length, vector.List("checks").Select(check => check.EnumerateArray().Select(bit => bit.GetInt32()))));
        foreach (LdpcSchedule schedule in Enum.GetValues<LdpcSchedule>())
        {
            foreach ((string key, Semiring semiring) in new[] { ("exact", Semiring.LogSum), ("max_log", Semiring.MaxLog) })
            {
                code.CreateDecoder(new() { Semiring = semiring, Schedule = schedule, Weight = 1, StopOnCodeword = false })
                    .Decode(llrs, new float[code.DataBits], extrinsics);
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
}
