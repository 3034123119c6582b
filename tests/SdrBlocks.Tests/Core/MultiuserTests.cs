using System.Text.Json;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.FrontEnds;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;
using static SdrBlocks.Core.Detectors.DetectorOptions;

namespace SdrBlocks.Tests.Core;

public sealed class MultiuserTests
{
    public static TheoryData<string> MimoCases => Vectors.Names("mimo");

    public static TheoryData<string> CdmaCases => Vectors.Names("cdma");

    [Theory]
    [MemberData(nameof(MimoCases))]
    public void Mimo_meets_the_vectors(string name)
    {
        JsonElement vector = Vectors.Case("mimo", name), first = vector.List("taps")[0];
        var shape = new ChannelShape { Receivers = first.GetArrayLength(), Senders = first[0].GetArrayLength() };
        Constellation constellation = ConstellationOf("mimo", vector);
        FrameEdge start = FrameEdge.Known(
            vector.List("before").SelectMany(step => step.EnumerateArray()).Select(label => constellation.Points[label.GetInt32()])
                .ToArray());
        var trial =
            new Case(vector, constellation, vector.Complexes("taps"), shape, vector.Complexes("received"), start, FrameEdge.Unknown);
        foreach (DetectorOptions options in Setups.KeepingEverything(
            shape.Senders * constellation.BitsPerSymbol, vector.List("taps").Length - 1)
            .Append(new()).Append(new() { FrontEnd = FrontEnd.Matched }))
        {
            trial.AssertPosteriors(vector.Numbers("exact.llrs"), options with { Semiring = Semiring.LogSum });
            trial.AssertPosteriors(vector.Numbers("max_log.llrs"), options);
        }

        Assert.All(["mlse", "mlse-ungerboeck"], algorithm => trial.AssertBest(Parse(algorithm)));
        Assert.All(vector.List("fixed_lag"), lagged =>
        {
            trial.AssertPosteriors(lagged.Numbers("exact"), Parse("osa") with { Lag = (int)lagged.Number("lag") });
            trial.AssertPosteriors(lagged.Numbers("max_log"), Parse("ssa") with { Lag = (int)lagged.Number("lag") });
        });
    }

    [Theory]
    [MemberData(nameof(CdmaCases))]
    public void Cdma_meets_the_vectors(string name)
    {
        JsonElement vector = Vectors.Case("cdma", name);
        SpreadUser[] users = [.. vector.List("codes").Select((code, user) => new SpreadUser(
            [.. code.EnumerateArray().Select(chip => chip.GetSingle())], (int)vector.Numbers("delays")[user],
            vector.Complexes("gains")[user]))];
        var spreading = new Spreading(users, chips: 7);
        Complex32[] received = vector.Complexes("received");
        Array.Resize(ref received, 7 * ((vector.List("sent").Length / users.Length) + 1));
        var trial = new Case(
            vector, ConstellationOf("cdma", vector), spreading.Taps(), spreading.Shape, received, FrameEdge.Silence, FrameEdge.Silence);
        foreach (FrontEnd frontEnd in new[] { FrontEnd.White, FrontEnd.Matched, FrontEnd.Whitened })
        {
            trial.AssertPosteriors(vector.Numbers("exact.llrs"), new() { FrontEnd = frontEnd, Semiring = Semiring.LogSum });
            trial.AssertPosteriors(vector.Numbers("max_log.llrs"), new() { FrontEnd = frontEnd });
        }

        Assert.All(["mlse-ungerboeck", "dfse", "zf-dfse", "mf-dfse", "mf-m-algorithm"], algorithm => trial.AssertBest(Parse(algorithm)));
        Assert.All(vector.List("matched.fixed_lag"), lagged =>
        {
            trial.AssertPosteriors(lagged.Numbers("exact"), Parse("mf-osa") with { Lag = (int)lagged.Number("lag") });
            trial.AssertPosteriors(lagged.Numbers("max_log"), Parse("mf-ssa") with { Lag = (int)lagged.Number("lag") });
        });

        var bank = FrontEndFilter.Create(new(spreading.Taps(), 1) { Shape = spreading.Shape }, FrontEnd.Matched);
        Complex32[] z = vector.Complexes("matched.z");
        Assert.Equal(users.Length - 1, bank.Shape.MemoryOf(bank.TapCount));
        Signals.AssertClose(z, Setups.Run(bank, received).Samples[..z.Length], 1e-4);
    }

    [Theory]
    [InlineData(3, 5)]
    [InlineData(5, 9)]
    [InlineData(6, 17)]
    [InlineData(7, 17)]
    [InlineData(9, 33)]
    [InlineData(10, 65)]
    [InlineData(11, 65)]
    public void Gold_codes_have_three_cross_correlations(int degree, int peak)
    {
        int length = (1 << degree) - 1;
        float[][] codes = [.. new[] { 0, 1, 4, length + 1 }.Select(index => GoldCodes.Create(length, index))];
        Assert.Equal(
            [-peak, -1, peak - 2],
            codes.Zip(codes.Skip(1)).SelectMany(pair => Enumerable.Range(0, length).Select(
                shift => (int)Enumerable.Range(0, length).Sum(chip => pair.First[chip] * pair.Second[(chip + shift) % length]))).Distinct()
                    .Order());
    }

    [Fact]
    public void Orthogonal_users_do_not_affect_each_other()
    {
        var random = new RandomSource(1);
        SpreadUser weak = new([1, 1, -1, -1], 0, 1), strong = new([1, -1, 1, -1], 0, 30);
        Complex32[] first = Constellation.Bpsk.Map(random.Bits(50)), second = Constellation.Bpsk.Map(random.Bits(50)),
            noise = random.Samples(200);
        float[] Detect(SpreadUser[] users, Complex32[] symbols)
        {
            var spreading = new Spreading(users, 4);
            return new Detector(Constellation.Bpsk, new(spreading.Taps(), 1) { Shape = spreading.Shape }, Parse("mf-osa"))
                .Detect(spreading.Send(symbols).Plus(noise), FrameEdge.Silence, FrameEdge.Silence);
        }

        Signals.AssertClose(
            Detect([weak], first).Select(llr => (double)llr),
            Detect([weak, strong], [.. first.Zip(second).SelectMany(pair => new[] { pair.First, pair.Second })]).Where(
                (_, bit) => bit % 2 == 0),
            2e-3);
    }

    [Fact]
    public void Long_codes_are_a_channel_that_changes_with_every_symbol()
    {
        const int Chips = 4, Symbols = 4;
        var random = new RandomSource(2);
        var spreading =
            new Spreading([.. Enumerable.Range(0, 3).Select(user => new SpreadUser(GoldCodes.Create(31, user), user, 1))], Chips);
        Complex32[] samples = spreading.Send(Constellation.Bpsk.Map(random.Bits(3 * Symbols))).Plus(random.Samples(Chips * (Symbols + 1)));
        (byte[] Bits, double Score)[] all = BruteForce.Enumerate(3 * Symbols, bits => -Enumerable.Range(0, samples.Length).Sum(chip =>
            (double)(samples[chip] - Enumerable.Range(0, 3).Where(user => chip >= user && chip - user < Chips * Symbols).Sum(user =>
                (1 - (2 * bits[(3 * ((chip - user) / Chips)) + user])) * GoldCodes.Create(31, user)[chip - user] / 2)).MagnitudeSquared));

        var options = new DetectorOptions { FrontEnd = FrontEnd.Matched, Semiring = Semiring.LogSum };
        var detector = new Detector(Constellation.Bpsk, new(spreading.Taps(), 1) { Shape = spreading.Shape }, options);
        float[] llrs = new float[3 * Symbols];
        detector.Reset(FrameEdge.Silence);
        for (int step = 0; step <= Symbols; step++)
        {
            detector.SetChannel(new(spreading.Taps(step), 1));
            Complex32[] chips = samples[(step * Chips)..][..Chips];
            Assert.Equal(step / Symbols * llrs.Length, step < Symbols ? detector.Process(chips, [], llrs) : detector.Finish(
                chips, FrameEdge.Silence, llrs));
        }

        Signals.AssertClose(BruteForce.Extrinsics(all, new float[llrs.Length], Semiring.LogSum), llrs);
    }

    [Fact]
    public void The_decorrelator_and_the_whitener_leave_no_interference_from_a_strong_user()
    {
        var random = new RandomSource(3);
        var spreading = new Spreading(
            [.. Enumerable.Range(0, 4).Select(user => new SpreadUser(GoldCodes.Create(7, user), 2 * user, 1 + (9 * user)))], 7);
        byte[] bits = random.Bits(800);
        int Errors(string algorithm, int? memory = null) => Setups.Errors(
            bits,
            new Detector(
                Constellation.Bpsk, new(spreading.Taps(), 1e-3f) { Shape = spreading.Shape }, Parse(algorithm) with { Memory = memory })
                .Detect(spreading.Send(Constellation.Bpsk.Map(bits)), FrameEdge.Silence, FrameEdge.Silence));
        Assert.Equal((0, 0), (Errors("zf-slicer"), Errors("dfse", memory: 0)));
        Assert.InRange(Errors("mf-slicer"), 40, 400);
    }

    [Fact]
    public void Variant_2b_detects_eight_senders_whose_symbols_could_not_be_listed()
    {
        var random = new RandomSource(4);
        var shape = new ChannelShape { Senders = 8, Receivers = 12 };
        (Complex32[] taps, byte[] bits) = (random.Samples(2 * 96, 0.5), random.Bits(24 * 20));
        Complex32[] samples = new Complex32[12 * 21];
        MatrixChannel.Convolve(taps, shape, Constellation.Psk8.Map(bits), samples);
        var detector = new Detector(Constellation.Psk8, new(taps, 0.05f) { Shape = shape }, Parse("fl-m-bcjr-2b"));
        Assert.Equal(0, Setups.Errors(
            bits, detector.Detect(samples.Plus(random.Samples(samples.Length, 0.05)), FrameEdge.Silence, FrameEdge.Silence)));
    }

    private static Constellation ConstellationOf(string file, JsonElement vector) =>
        new(Vectors.File(file).Complexes($"constellations.{vector.Text("modulation")}.points"));

    private sealed record Case(
        JsonElement Vector, Constellation Constellation, Complex32[] Taps, ChannelShape Shape, Complex32[] Samples, FrameEdge Start,
        FrameEdge End)
    {
        public void AssertPosteriors(double[] posteriors, DetectorOptions options)
        {
            float[] priors = Vector.Floats("prior_llrs");
            Signals.AssertClose(posteriors, Detect(options, priors).Zip(priors, (extrinsic, prior) => extrinsic + prior));
        }

        public void AssertBest(DetectorOptions options) =>
            Assert.All(new[] { ("ml", []), ("map", Vector.Floats("prior_llrs")) }, kind => Assert.Equal(
            Vector.Bytes($"{kind.Item1}.sequence"),
            Detect(options, kind.Item2).Chunk(Constellation.BitsPerSymbol)
                .Select(bits => (byte)bits.Aggregate(0, (label, sign) => (2 * label) + (sign < 0 ? 1 : 0)))));

        private float[] Detect(DetectorOptions options, float[] priors)
        {
            float[] output = new float[Vector.List("prior_llrs").Length];
            new Detector(Constellation, new(Taps, (float)Vector.Number("noise_variance")) { Shape = Shape }, options)
                .Detect(Samples, priors, output, Start, End);
            return output;
        }
    }
}
