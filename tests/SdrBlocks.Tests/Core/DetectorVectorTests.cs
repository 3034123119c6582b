using System.Text.Json;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.FrontEnds;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

public sealed class DetectorVectorTests
{
    public static TheoryData<string> Cases => Vectors.Names("isi");

    [Theory]
    [MemberData(nameof(Cases))]
    public void Bcjr_gives_the_posteriors(string name)
    {
        JsonElement vector = Vectors.Case("isi", name);
        AssertPosteriors(vector, vector.Numbers("exact.llrs"), new() { Semiring = Semiring.LogSum });
        AssertPosteriors(vector, vector.Numbers("max_log.llrs"), new());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Osa_and_ssa_give_the_posteriors_at_each_lag(string name)
    {
        JsonElement vector = Vectors.Case("isi", name);
        Assert.All(vector.List("fixed_lag"), lagged =>
        {
            AssertPosteriors(vector, lagged.Numbers("exact"), new() { Algorithm = DetectorAlgorithm.Osa, Lag = (int)lagged.Number("lag") });
            AssertPosteriors(
                vector, lagged.Numbers("max_log"), new() { Algorithm = DetectorAlgorithm.Ssa, Lag = (int)lagged.Number("lag") });
        });
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Mlse_gives_the_best_sequence_with_and_without_priors(string name)
    {
        JsonElement vector = Vectors.Case("isi", name);
        foreach ((string key, float[] priors) in new[] { ("ml", []), ("map", vector.Floats("prior_llrs")) })
        {
            Assert.All(DetectAtEveryWidth(vector, priors, new() { Algorithm = DetectorAlgorithm.Mlse }), decisions => Assert.Equal(
                vector.Bytes($"{key}.sequence"),
                decisions.Chunk(ConstellationOf(vector).BitsPerSymbol)
                    .Select(bits => (byte)bits.Aggregate(0, (label, sign) => (2 * label) + (sign < 0 ? 1 : 0)))));
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_reduced_searches_give_the_posteriors_when_they_keep_everything(string name)
    {
        JsonElement vector = Vectors.Case("isi", name);
        foreach (DetectorOptions options in Setups.KeepingEverything(ConstellationOf(vector).BitsPerSymbol, vector.List("taps").Length - 1))
        {
            AssertPosteriors(vector, vector.Numbers("exact.llrs"), options with { Semiring = Semiring.LogSum });
            AssertPosteriors(vector, vector.Numbers("max_log.llrs"), options);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_matched_filter_gives_the_statistics_and_its_detectors_the_posteriors(string name)
    {
        JsonElement vector = Vectors.Case("isi", name);
        AssertPosteriors(vector, vector.Numbers("exact.llrs"), new() { FrontEnd = FrontEnd.Matched, Semiring = Semiring.LogSum });
        Assert.All(
            DetectAtEveryWidth(vector, [], DetectorOptions.Parse("mlse-ungerboeck")),
            decisions => Assert.Equal(DetectAtEveryWidth(vector, [], DetectorOptions.Parse("mlse"))[0], decisions));

        var filter = FrontEndFilter.Create(new(vector.Complexes("taps"), 1), FrontEnd.Matched);
        (Complex32[] z, Complex32[][] s) = Setups.Run(filter, vector.Complexes("received"));
        int first = (int)vector.Number("matched.first_data"), count = vector.List("sent").Length;
        Signals.AssertClose(vector.Complexes("matched.z")[first..][..count], z[..count], 1e-4);
        for (int n = filter.TapCount - 1; n < count; n++)
        {
            Signals.AssertClose(Vectors.Complexes(vector.List("matched.s")[first + n]), s[n], 1e-4);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Mf_osa_and_mf_ssa_give_the_posteriors_at_each_lag(string name)
    {
        JsonElement vector = Vectors.Case("isi", name);
        Assert.All(vector.List("matched.fixed_lag"), lagged =>
        {
            int lag = (int)lagged.Number("lag");
            AssertPosteriors(vector, lagged.Numbers("exact"), DetectorOptions.Parse("mf-osa") with { Lag = lag });
            AssertPosteriors(vector, lagged.Numbers("max_log"), DetectorOptions.Parse("mf-ssa") with { Lag = lag });
        });
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Mbcdfe_and_1b_are_the_osa_when_they_keep_everything(string name)
    {
        JsonElement vector = Vectors.Case("isi", name);
        Assert.All(vector.List("fixed_lag"), lagged =>
        {
            var exact = new DetectorOptions { Lag = (int)lagged.Number("lag"), Semiring = Semiring.LogSum };
            AssertPosteriors(
                vector, lagged.Numbers("exact"),
                exact with { Algorithm = DetectorAlgorithm.Mbcdfe, Memory = 9, FrontEnd = FrontEnd.White });
            AssertPosteriors(
                vector,
                lagged.Numbers("exact"),
                exact with { Algorithm = DetectorAlgorithm.FlMBcjr1B, Survivors = 256, Lookahead = LookaheadKind.Exact });
        });
    }

    private static Constellation ConstellationOf(JsonElement vector) =>
        new(Vectors.File("isi").Complexes($"constellations.{vector.Text("modulation")}.points"));

    private static void AssertPosteriors(JsonElement vector, double[] posteriors, DetectorOptions options)
    {
        float[] priors = vector.Floats("prior_llrs");
        Assert.All(
            DetectAtEveryWidth(vector, priors, options),
            extrinsics => Signals.AssertClose(posteriors, extrinsics.Zip(priors, (extrinsic, prior) => extrinsic + prior)));
    }

    private static float[][] DetectAtEveryWidth(JsonElement vector, float[] priors, DetectorOptions options)
    {
        Constellation constellation = ConstellationOf(vector);
        FrameEdge Edge(string kind, string symbols) => vector.Text(kind) switch
        {
            "known" => FrameEdge.Known(vector.Bytes(symbols).Select(label => constellation.Points[label]).ToArray()),
            "silence" => FrameEdge.Silence,
            _ => FrameEdge.Unknown,
        };
        return [.. new[] { 1, 4, 8 }.Select(lanes =>
        {
            float[] output = new float[vector.List("prior_llrs").Length];
            new Detector(constellation, new(vector.Complexes("taps"), (float)vector.Number("noise_variance")), options, lanes)
                .Detect(vector.Complexes("received"), priors, output, Edge("start", "before"), Edge("end", "after"));
            return output;
        })];
    }
}
