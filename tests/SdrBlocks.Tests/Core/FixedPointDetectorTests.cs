using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

/// <summary>The fixed-point detector against that in floating point, which shares no loop with it and is checked by brute force.</summary>
public sealed class FixedPointDetectorTests
{
    private static readonly Complex32[] Taps = [new(0.6f, 0.2f), new(0.4f, -0.4f), new(-0.2f, 0.4f), new(0.2f, 0.1f)];

    private static readonly Dictionary<string, (Constellation Points, int Taps, ChannelShape Shape, FrontEnd? FrontEnd)> Cases = new()
    {
        ["bpsk"] = (Constellation.Bpsk, 4, ChannelShape.Scalar, null),
        ["no echo"] = (Constellation.Bpsk, 1, ChannelShape.Scalar, null),
        ["qpsk"] = (Constellation.Qpsk, 3, ChannelShape.Scalar, null),
        ["8psk"] = (Constellation.Psk8, 2, ChannelShape.Scalar, null),
        ["matched"] = (Constellation.Qpsk, 3, ChannelShape.Scalar, FrontEnd.Matched),
        ["two antennas"] = (Constellation.Bpsk, 4, new() { Receivers = 2 }, null),
        ["two senders"] = (Constellation.Bpsk, 4, new() { Senders = 2 }, null),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Frames_get_the_same_LLRs_between_any_edges(string name)
    {
        (Constellation points, int taps, ChannelShape shape, FrontEnd? frontEnd) = Cases[name];
        var random = new RandomSource(1);
        FrameEdge known = FrameEdge.Known(random.Samples(6));
        foreach ((int steps, FrameEdge start, FrameEdge end) in new[] { (5, known, known), (333, FrameEdge.Unknown, known),
            (700, known, FrameEdge.Unknown) })
        {
            Detector Create(Precision precision, string algorithm = "bcjr") =>
                new(points, new(Taps.AsSpan(0, taps), 0.2f) { Shape = shape }, DetectorOptions.Parse(
                    algorithm) with
                { Precision = precision, FrontEnd = frontEnd, Window = 512 });
            Detector exact = Create(Precision.Float);
            byte[] bits = random.Bits(steps * exact.BitsPerStep);
            var samples = new Complex32[(steps + exact.Memory) * shape.Receivers];
            MatrixChannel.Convolve(Taps.AsSpan(0, taps), shape, points.Map(bits), samples);
            random.AddNoise(samples, 0.2);
            samples = end.IsKnown ? samples : samples[..(steps * shape.Receivers)];
            float[] priors = [.. random.Llrs(bits.Length).Select((llr, i) => i % 11 == 0 ? Llr.Of(bits[i]) : llr)];
            float[] expected = new float[bits.Length], actual = new float[bits.Length];
            exact.Detect(samples, priors, expected, start, end);
            Create(Precision.Fixed).Detect(samples, priors, actual, start, end);
            Assert.NotEqual(expected, actual);
            Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, 0.25));

            Create(Precision.Fixed, frontEnd is null ? "mlse" : "mlse-ungerboeck").Detect(samples, priors, actual, start, end);
            float[] posteriors = [.. expected.Zip(priors, (extrinsic, prior) => extrinsic + prior)];
            Assert.All(posteriors.Zip(actual).Where(pair => Math.Abs(pair.First) > 0.25), pair =>
                Assert.Equal(Math.Sign(pair.First), pair.Second));
        }
    }

    /// <summary>Where it changes at every step, floats take over.</summary>
    [Theory]
    [InlineData(37)]
    [InlineData(1)]
    public void A_stream_follows_its_channel_however_it_is_cut(int stepsBetweenChanges)
    {
        var random = new RandomSource(2);
        ChannelEstimate At(int step) =>
            new(Signals.Make(4, age => Taps[age] * Complex32.FromPolarCoordinates(1, step / stepsBetweenChanges * 0.1f * age)), 0.3f);
        Complex32[] symbols = Constellation.Bpsk.Map(random.Bits(1003));
        Complex32[] samples = Signals.Make(
            1000, n =>
                random.Noise(0.3) + Enumerable.Range(0, 4).Select(age => At(n).Taps[age] * symbols[n + 3 - age]).Aggregate(Complex32.Add));
        float[] Detect(Precision precision, int cutting)
        {
            var detector = new Detector(Constellation.Bpsk, At(0), new() { Precision = precision, Window = 300 });
            (float[] llrs, int written) = (new float[detector.MaxOutput(samples.Length)], 0);
            for (int first = 0; first < samples.Length; first += stepsBetweenChanges)
            {
                detector.SetChannel(At(first));
                foreach (Range piece in Signals.Pieces(Math.Min(stepsBetweenChanges, samples.Length - first), cutting))
                {
                    written += detector.Process(samples.AsSpan(first)[piece], [], llrs.AsSpan(written));
                }
            }

            return llrs[..(written + detector.Finish(llrs.AsSpan(written)))];
        }

        float[] whole = Detect(Precision.Fixed, 0);
        Assert.Equal(samples.Length, whole.Length);
        Assert.All(Detect(Precision.Float, 0).Zip(whole), pair => Assert.Equal(pair.First, pair.Second, 0.2));
        Assert.Equal(whole, Detect(Precision.Fixed, 1));
    }

    [Theory]
    [InlineData(-30, 1)]
    [InlineData(10, 1e-15)]
    [InlineData(10, 1e15)]
    [InlineData(30, 1)]
    [InlineData(120, 1)]
    public void Any_SNR_and_level_give_the_same_LLRs(double snrDb, double level)
    {
        var random = new RandomSource(3);
        foreach (Constellation points in new[] { Constellation.Bpsk, Constellation.Qam16 })
        {
            Complex32[] taps = [.. Taps[..(points == Constellation.Bpsk ? 4 : 2)].Select(tap => tap * (float)level)];
            double noise = Math.Pow(10, -snrDb / 10) * level * level;
            Complex32[] samples = Signals.Convolve(points.Map(random.Bits(260 * points.BitsPerSymbol)), taps);
            random.AddNoise(samples, noise);
            float[] Detect(Precision precision) =>
                new Detector(points, new(taps, (float)noise), new() { Precision = precision })
                    .Detect(samples, FrameEdge.Silence, FrameEdge.Silence);
            float[] exact = Detect(Precision.Float);
            double error = exact.Zip(Detect(Precision.Fixed), (a, b) => Math.Pow(a - b, 2)).Sum() / exact.Sum(llr => Math.Pow(llr, 2));
            Assert.InRange(Math.Sqrt(error), 0, 0.03);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.3)]
    [InlineData(0.003)]
    public void Mlse_needs_no_true_noise_variance(double level)
    {
        var random = new RandomSource(6);
        byte[] bits = random.Bits(600);
        Complex32[] taps = [.. Setups.Severe.Select(tap => tap * (float)level)], samples =
            Signals.Convolve(Constellation.Bpsk.Map(bits), taps);
        random.AddNoise(samples, 0.01 * level * level);
        var detector =
            new Detector(Constellation.Bpsk, new(taps, 1), new() { Algorithm = DetectorAlgorithm.Mlse, Precision = Precision.Fixed });
        Assert.Equal(0, Setups.Errors(bits, detector.Detect(samples, FrameEdge.Silence, FrameEdge.Silence)));
    }

    [Fact]
    public void A_long_preamble_that_a_null_swallows_is_followed_from_its_start()
    {
        var random = new RandomSource(7);
        byte[] bits = [.. random.Bits(1400).Select((bit, i) => i % 700 is > 300 and < 600 ? (byte)(i % 2) : bit)];
        Complex32[] taps = [0.707f, 0.707f], samples = Signals.Convolve(Constellation.Bpsk.Map(bits), taps);
        random.AddNoise(samples, 0.01);
        var detector = new Detector(Constellation.Bpsk, new(taps, 0.01f), new() { Window = 512, Precision = Precision.Fixed });
        Assert.Equal(0, Setups.Errors(bits, detector.Detect(samples, FrameEdge.Silence, FrameEdge.Silence)));
    }

    [Fact]
    public void A_spike_or_a_missing_number_spoils_only_its_neighbours()
    {
        var random = new RandomSource(4);
        byte[] bits = random.Bits(600);
        Complex32[] samples = Signals.Convolve(Constellation.Bpsk.Map(bits), Taps);
        random.AddNoise(samples, 0.05);
        (samples[100], samples[300], samples[500]) = (new(1e30f, -1e30f), new(float.NaN, 1), new(float.NegativeInfinity, 0));
        var detector =
            new Detector(Constellation.Bpsk, new(Taps, 0.05f), new() { Algorithm = DetectorAlgorithm.Mlse, Precision = Precision.Fixed });
        float[] decided = detector.Detect(samples, FrameEdge.Silence, FrameEdge.Silence);
        Assert.All(Enumerable.Range(0, 600).Where(i => Math.Abs((i % 200) - 100) > 8), i => Assert.Equal(1 - (2 * bits[i]), decided[i]));
        Assert.Equal(0, Signals.SteadyAllocation(() => detector.Detect(samples, [], decided, FrameEdge.Silence, FrameEdge.Silence)));
    }

    [Fact]
    public void Fixed_point_is_refused_where_there_is_none()
    {
        void Refused(Constellation points, DetectorOptions options) =>
            Assert.Throws<ArgumentException>(
                "Precision", () => new Detector(points, new(Taps, 0.1f), options with { Precision = Precision.Fixed }));
        Refused(Constellation.Bpsk, new() { Semiring = Semiring.LogSum });
        Refused(Constellation.Bpsk, new() { Algorithm = DetectorAlgorithm.Ssa });
        Refused(Constellation.Qam16, new());
    }

    /// <summary>The smoother stands in for the registers of the OSA and SSA.</summary>
    [Theory]
    [InlineData(1, 1, 0, Semiring.MaxLog)]
    [InlineData(1, 4, 2, Semiring.LogSum)]
    [InlineData(1, 4, 70, Semiring.MaxLog)]
    [InlineData(2, 2, 9, Semiring.LogSum)]
    [InlineData(3, 1, 5, Semiring.MaxLog)]
    public void The_fixed_lag_smoother_gives_what_the_registers_give_however_it_is_fed(int bits, int memory, int lag, Semiring semiring)
    {
        const int Steps = 150;
        var trellis = new Trellis(bits, memory);
        float[] rows = new RandomSource(5).Llrs(Steps * trellis.Branches);
        float[] Run(TrellisSearch search, int cutting)
        {
            (float[] llrs, int written) = (new float[Steps * bits], 0);
            search.Reset(null);
            foreach (Range piece in Signals.Pieces(Steps, cutting))
            {
                for (int step = piece.Start.Value, count; step < piece.End.Value; step += count)
                {
                    Span<float> room = search.NextRows(piece.End.Value - step);
                    rows.AsSpan(step * trellis.Branches, room.Length).CopyTo(room);
                    written += search.Advance(count = room.Length / trellis.Branches, llrs.AsSpan(written * bits));
                    Assert.Equal(Math.Max(0, step + count - lag), written);
                }
            }

            Assert.Equal(Steps - written, search.Finish(null, llrs.AsSpan(written * bits)));
            return llrs;
        }

        var settings = new FixedLag(lag, semiring == Semiring.MaxLog ? FixedLagOutput.Max : FixedLagOutput.Sum);
        TrellisSearch smoother = Assert.IsAssignableFrom<FixedLagSmoother>(settings.CreateSearch(trellis, semiring));
        float[] whole = Run(smoother, 0);
        Signals.AssertClose(Run(FixedLagSearch.Create(trellis, semiring, settings), 0).Select(llr => (double)llr), whole);
        Assert.Equal(whole, Run(smoother, 1));
        Assert.Equal(whole, Run(smoother, 7));
    }
}
