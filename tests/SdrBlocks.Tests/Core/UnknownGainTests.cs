using System.Numerics;
using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Gains;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;
using static SdrBlocks.Core.Detectors.DetectorOptions;

namespace SdrBlocks.Tests.Core;

public sealed class UnknownGainTests
{
    public static TheoryData<string> Noncoherent => Vectors.Names("noncoherent");

    public static TheoryData<string> Fading => Vectors.Names("fading");

    public static TheoryData<string> Predictors => Vectors.Names("prediction");

    public static TheoryData<string> Algorithms =>
        [.. DetectorAlgorithm.All.Where(algorithm => !algorithm.KnowsChannel).Select(algorithm => algorithm.Name)];

    [Theory]
    [MemberData(nameof(Noncoherent))]
    public void At_full_depth_the_noncoherent_metric_gives_the_posteriors(string name)
    {
        JsonElement vector = Vectors.Case("noncoherent", name);
        GainStatistics gain = vector.Text("channel") == "phase" ? GainStatistics.Phase() : GainStatistics.Fading(0);
        AssertVector("noncoherent", vector, gain, Parse("tm-fb") with { Metric = MemoryMetric.Noncoherent, Depth = 20 });
        if (vector.TryGetProperty("glrt", out JsonElement glrt))
        {
            DetectorOptions options =
                Parse("tm-fb") with { Metric = MemoryMetric.Glrt, Depth = 20, Memory = vector.List("sent").Length - 1 };
            Signals.AssertClose(glrt.Numbers("llrs"), Posteriors("noncoherent", vector, gain, options with { Lag = 0, Window = 20 }));
        }
    }

    [Theory]
    [MemberData(nameof(Fading))]
    public void At_full_depth_prediction_and_kalman_trackers_give_the_posteriors(string name)
    {
        JsonElement vector = Vectors.Case("fading", name);
        bool isClarke = vector.Text("model") == "clarke";
        GainStatistics gain = isClarke
            ? GainStatistics.Fading(vector.Number("doppler"))
            : GainStatistics.Autoregressive(vector.Number("rho"));
        Assert.All(isClarke ? [Parse("tm-fb") with { Depth = 20 }] : new[] { Parse("tm-fb") with { Depth = 20 }, Parse("adaptive-fb") },
            options => AssertVector("fading", vector, gain, options));
        Assert.All(vector.List("fixed_lag"), lagged =>
        {
            DetectorOptions options =
                Parse("tm-fb") with { Depth = 20, Memory = vector.List("sent").Length - 1, Window = 1, Lag = (int)lagged.Number("lag") };
            Signals.AssertClose(lagged.Numbers("max_log"), Posteriors("fading", vector, gain, options));
            Signals.AssertClose(lagged.Numbers("exact"), Posteriors("fading", vector, gain, options with { Semiring = Semiring.LogSum }));
        });
    }

    [Theory]
    [MemberData(nameof(Predictors))]
    public void The_predictors_meet_the_vectors(string name)
    {
        JsonElement vector = Vectors.Case("prediction", name);
        int[] offsets = [.. vector.Numbers("offsets").Select(offset => (int)offset)];
        double[] weights = new double[offsets.Length];
        double error = Predictor(GainStatistics.Fading(vector.Number("doppler")), 10)
            .Design(offsets, [.. offsets.Select(_ => vector.Number("noise_variance"))], weights);
        Assert.Equal(vector.Number("gain_error_variance"), error, 1e-6);
        Assert.All(weights.Zip(vector.Numbers("coefficients")), pair => Assert.Equal(pair.Second, pair.First, 1e-6));
    }

    [Fact]
    public void Depth_1_on_dpsk_is_the_differential_detector()
    {
        Complex32[] samples = new RandomSource(1).Samples(200);
        var shape = new ChannelShape { Gain = GainStatistics.Phase(), Code = InnerCode.Differential(Constellation.Bpsk) };
        Assert.Equal(
            samples.Zip(samples.Skip(1), (last, next) => (float)Math.Sign((next * last.Conjugate()).Real)),
            new Detector(Constellation.Bpsk, new([1], 1) { Shape = shape },
                Parse("tm-viterbi") with { Metric = MemoryMetric.Noncoherent, Depth = 1 })
                .Detect(samples)[1..]);
    }

    [Theory]
    [InlineData(TrackerKind.Kalman)]
    [InlineData(TrackerKind.Rls)]
    [InlineData(TrackerKind.Lms)]
    [InlineData(TrackerKind.Pll)]
    public void Trackers_are_bcjr_on_a_known_channel_and_follow_taps_that_turn(TrackerKind tracker)
    {
        var sent = new Transmission(Constellation.Qpsk, Setups.Complex, 0.03f, 1500);
        DetectorOptions options = Parse("adaptive-fb") with { Tracker = tracker };
        float[] exact = sent.Detect(new() { Precision = Precision.Float });
        Signals.AssertClose(exact.Select(llr => (double)llr), sent.Detect(options with { Rate = 0 }), 5e-3);
        Assert.Equal(sent.Detect(Parse("mlse")), sent.Detect(options with { Algorithm = DetectorAlgorithm.AdaptiveViterbi, Rate = 0 }));

        Mixer.Rotate(sent.Samples, 0, 5e-4);
        var detector =
            new Detector(Constellation.Qpsk, new(sent.Taps, 0.03f) { Shape = new() { Gain = GainStatistics.Phase(1) } }, options);
        Assert.InRange(Setups.Errors(sent.Bits, detector.Detect(sent.Samples, FrameEdge.Silence, FrameEdge.Silence)), 0, 3);
        Assert.InRange(sent.Errors(new()), 600, 3000);
    }

    [Theory]
    [InlineData(TrackerKind.Kalman)]
    [InlineData(TrackerKind.Rls)]
    [InlineData(TrackerKind.Lms)]
    [InlineData(TrackerKind.Pll)]
    public void Trackers_find_a_gain_that_comes_after_silence(TrackerKind tracker)
    {
        var random = new RandomSource(1);
        (byte[] bits, var symbols, var code) = (random.Bits(600), new Complex32[600], InnerCode.Differential(Constellation.Bpsk));
        code.Map(bits, symbols);
        Mixer.Rotate(symbols, 0.25, 0);
        float[] llrs = new Detector(
            Constellation.Bpsk,
            new([1], 0.05f) { Shape = new() { Gain = GainStatistics.Phase(1), Code = code } },
            Parse("adaptive-fb") with { Tracker = tracker })
            .Detect([.. new Complex32[300], .. symbols.Plus(random.Samples(600, 0.05))]);
        Assert.Equal(0, Setups.Errors(bits[100..], llrs[400..]));
    }

    [Fact]
    public void Discrete_phase_tends_to_the_posteriors_of_a_constant_phase()
    {
        foreach (string name in (string[])["phase-bpsk-pilot", "phase-8psk-pilot", "phase-16qam-pilot"])
        {
            JsonElement vector = Vectors.Case("noncoherent", name);
            Signals.AssertClose(
                vector.Numbers("exact.llrs"),
                Posteriors("noncoherent", vector, GainStatistics.Phase(), Parse("discrete-phase") with { Levels = 256 }), 2e-3);
        }
    }

    [Theory]
    [InlineData("tikhonov")]
    [InlineData("em-window")]
    [InlineData("kalman-smoother")]
    [InlineData("wiener-smoother")]
    public void With_the_other_symbols_known_the_messages_are_the_textbooks(string algorithm)
    {
        const int Length = 13, Asked = 6;
        const float Noise = 0.5f;
        var random = new RandomSource(3);
        byte[] bits = random.Bits(Length);
        Complex32[] symbols = Constellation.Bpsk.Map(bits),
            samples = [.. symbols.Select(symbol => (symbol * Mixer.Phasor(0.3)) + random.Noise(Noise))];
        int[] others = [.. Enumerable.Range(0, Length).Where(n => n != Asked)];
        Complex32 sum = others.Select(n => samples[n] * symbols[n]).Aggregate(Complex32.Add);
        bool fades = algorithm.EndsWith("smoother", StringComparison.Ordinal);
        GainStatistics gain = fades ? GainStatistics.Fading(0.04) : GainStatistics.Phase();

        Matrix<Complex> covariance =
            Matrix<Complex>.Build.Dense(12, 12, (i, j) => gain.Correlation(others[i] - others[j]) + (i == j ? Noise : 0));
        var cross = MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(12, i => gain.Correlation(others[i] - Asked));
        Complex mean =
            covariance.Solve(cross).Zip(others, (weight, n) => weight * (samples[n] * symbols[n]).ToComplex()).Aggregate(Complex.Add);
        double LogI0(Complex32 value) => Math.Log(MathNet.Numerics.SpecialFunctions.BesselI0(2 * value.Magnitude / Noise));
        double expected = algorithm switch
        {
            "tikhonov" => LogI0(sum + samples[Asked]) - LogI0(sum - samples[Asked]),
            "em-window" => 4 * (samples[Asked] * sum.Conjugate()).Real / sum.Magnitude / Noise,
            _ => 4 * (samples[Asked].ToComplex() * Complex.Conjugate(mean)).Real / (Noise + 1 - covariance.Solve(cross)
                .DotProduct(cross).Real),
        };

        float[] llrs = new float[Length];
        DetectorOptions options = Parse(algorithm) with { Depth = fades ? 12 : null, Stages = algorithm == "em-window" ? 1 : null };
        new Detector(Constellation.Bpsk, new([1], Noise) { Shape = new() { Gain = gain } }, options)
            .Detect(samples, [.. bits.Select((bit, n) => n == Asked ? 0 : Llr.Of(bit))], llrs);
        Assert.Equal(expected, llrs[Asked], 2e-3 * Math.Abs(expected));
    }

    [Fact]
    public void The_graph_of_depth_1_is_a_chain_and_gives_the_posteriors_of_the_trellis()
    {
        var random = new RandomSource(7);
        (Complex32[] samples, float[] priors) = (random.Samples(12), random.Llrs(24));
        float[] Detect(DetectorOptions options)
        {
            float[] llrs = new float[priors.Length];
            var channel = new ChannelEstimate([1], 0.4f) { Shape = new() { Gain = GainStatistics.Fading(0.05) } };
            new Detector(Constellation.Qpsk, channel, options with { Depth = 1, Semiring = Semiring.LogSum }).Detect(samples, priors, llrs);
            return llrs;
        }

        Signals.AssertClose(Detect(Parse("tm-fb")).Select(llr => (double)llr), Detect(Parse("fm-graph") with { Stages = 12 }));
    }

    /// <summary>With all other symbols known the graph is a star, so one round is exact.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(8)]
    public void A_deep_graph_gives_one_unknown_symbol_the_posteriors_of_the_unsplit_metric(int lanes)
    {
        var random = new RandomSource(7);
        (byte[] bits, Complex32[] samples) = (random.Bits(60), random.Samples(30));
        float[] priors = [.. bits.Select((bit, i) => i / 2 == 15 ? 0 : Llr.Of(bit))];
        float[] Detect(DetectorOptions options)
        {
            float[] llrs = new float[priors.Length];
            var channel = new ChannelEstimate([1], 1) { Shape = new() { Gain = GainStatistics.Fading(0.02) } };
            new Detector(Constellation.Qpsk, channel, options with { Depth = 11, Semiring = Semiring.LogSum }, lanes)
                .Detect(samples, priors, llrs);
            return llrs[30..32];
        }

        double Joint(int label)
        {
            (bits[30], bits[31]) = ((byte)(label >> 1), (byte)(label & 1));
            Complex32[] turned = [.. samples.Zip(Constellation.Qpsk.Map(bits), (sample, symbol) => sample * symbol.Conjugate())];
            double[] weights = new double[11];
            double variance = 1 + Predictor(GainStatistics.Fading(0.02), 11)
                .Design([.. Enumerable.Range(1, 11)], [.. weights.Select(_ => 1.0)], weights);
            return -ComplexSpan.Energy(Signals.Convolve(turned, [1, .. weights.Select(weight => (Complex32)(-weight))])) / variance;
        }

        Signals.AssertClose(
            BruteForce.Extrinsics(BruteForce.Enumerate(2, two => Joint((2 * two[0]) + two[1])), [0, 0], Semiring.LogSum),
            Detect(Parse("fm-graph") with { Stages = 1 }));
    }

    [Fact]
    public void In_fading_the_graph_keeps_the_turn_of_its_pilots()
    {
        var random = new RandomSource(2);
        (byte[] bits, var gains) = (random.Bits(4000), new Complex32[4000]);
        new RayleighFading(0.01, random).Fill(gains);
        Complex32[] samples = gains.Zip(Constellation.Bpsk.Map(bits), Complex32.Multiply).ToArray().Plus(random.Samples(4000, 0.3));
        float[] priors = [.. bits.Select((bit, i) => i % 21 == 0 ? Llr.Of(bit) : 0)], llrs = new float[bits.Length];
        new Detector(Constellation.Bpsk, new([1], 0.3f) { Shape = new() { Gain = GainStatistics.Fading(0.01) } }, Parse("fm-graph"))
            .Detect(samples, priors, llrs);

        // A known gain would make 6 % errors. None of them may be as sure as a whole run in the wrong turn is.
        Assert.InRange(bits.Zip(llrs).Count(pair => pair.Second * (1 - (2 * pair.First)) < -3), 0, 40);
    }

    [Fact]
    public void The_pairs_add_up_to_the_unsplit_predictive_metric()
    {
        const int Depth = 4;
        var random = new RandomSource(8);
        GainStatistics gain = GainStatistics.Fading(0.03);
        Complex32[] samples = [.. random.Samples(20), .. new Complex32[Depth]];
        var graph = PairGraph.Create(1, 4, Depth, 1, Semiring.LogSum, 8);
        graph.SetStatistics(gain);
        float[] couplings = graph.Couplings(2).ToArray();
        double[] weights = new double[Depth];
        double variance = 1 + (4 * Predictor(gain, Depth).Design([1, 2, 3, 4], [0.25, 0.25, 0.25, 0.25], weights));
        double[] differences = Signals.Make(5, _ =>
        {
            Complex32[] turned = [.. samples.Zip(Constellation.Qpsk.Map(random.Bits(48)), (sample, symbol) => sample * symbol.Conjugate())];
            Complex32[] errors = Signals.Convolve(turned, [1, .. weights.Select(weight => (Complex32)(-weight))]);
            double split = couplings.Select((weight, i) => weight * ComplexSpan.Correlate(turned.AsSpan(i + 1), turned).Real).Sum();
            return split + (ComplexSpan.Energy(errors) / variance);
        });
        Assert.All(differences, difference => Assert.Equal(differences[0], difference, 1e-3));
    }

    [Fact]
    public void The_costas_loop_has_the_error_rate_of_theory_on_a_steady_carrier()
    {
        var sent = new Transmission(Constellation.Qpsk, [Mixer.Phasor(0.37)], 0.2f, 40_000);
        float[] priors = [.. sent.Bits.Select((bit, i) => i % 40 < 2 ? Llr.Of(bit) : 0)], llrs = new float[priors.Length];
        new Detector(
            Constellation.Qpsk, new([1], 0.2f) { Shape = new() { Gain = GainStatistics.Phase() } }, Parse("costas") with { Rate = 0.02 })
            .Detect(sent.Samples, priors, llrs);
        Assert.Equal(1.267e-2, Setups.Errors(sent.Bits, llrs) / (double)llrs.Length, 0.13e-2);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void A_stream_recovers_from_silence_and_nan_in_constant_memory_however_it_is_cut(string algorithm)
    {
        var random = new RandomSource(4);
        byte[] bits = random.Bits(4500);
        var samples = new Complex32[bits.Length];
        new WanderingPhase(1, random).Fill(samples);
        samples = samples.Zip(Constellation.Bpsk.Map(bits), Complex32.Multiply).ToArray().Plus(random.Samples(bits.Length, 0.03));
        samples.AsSpan(1000, 500).Clear();
        samples[1200] = Complex32.NaN;
        float[] priors = [.. bits.Select((bit, i) => i % 8 == 0 ? Llr.Of(bit) : 0)];
        var detector =
            new Detector(Constellation.Bpsk, new([1], 0.03f) { Shape = new() { Gain = GainStatistics.Phase(1) } }, Parse(algorithm));
        float[][] outputs = Signals.Make(3, cutting =>
        {
            (float[] llrs, int written) = (new float[bits.Length], 0);
            foreach (Range piece in Signals.Pieces(bits.Length, cutting))
            {
                written += detector.Process(samples.AsSpan(piece), priors.AsSpan(piece), llrs.AsSpan(written));
            }

            detector.Finish(llrs.AsSpan(written));
            return llrs;
        });
        Assert.All(outputs, output => Assert.Equal(outputs[0], output));
        Assert.All(outputs[0], llr => Assert.True(float.IsFinite(llr)));
        Assert.Equal(0, Setups.Errors(bits[1800..], [.. outputs[0].Zip(priors, (llr, prior) => llr + prior).Skip(1800)]));

        // The stream now goes on without an end, and its statistics change.
        ChannelShape[] shapes = [new() { Gain = GainStatistics.Phase(2) }, new() { Gain = GainStatistics.Phase(1) }];
        float[] room = new float[detector.MaxOutput(samples.Length)];
        Assert.Equal(0, Signals.SteadyAllocation(() =>
        {
            foreach (ChannelShape shape in shapes)
            {
                detector.SetChannel(new([1], 0.03f) { Shape = shape });
                detector.Process(samples.AsSpan(..2500), priors.AsSpan(..2500), room);
            }
        }));
    }

    [Fact]
    public void Fading_has_clarkes_correlation_and_rayleighs_level_crossings()
    {
        const double Doppler = 0.01;
        var gains = new Complex32[2_000_000];
        new RayleighFading(Doppler, new(5)).Fill(gains);
        Assert.All([0, 10, 38, 61, 110], lag => Assert.Equal(
            GainStatistics.Fading(Doppler).Correlation(lag), ComplexSpan.Correlate(gains.AsSpan(lag), gains).Real / gains.Length, 0.01));
        Assert.All([0.3, 1, 1.6], level => Assert.Equal(
            1,
            Enumerable.Range(1, gains.Length - 1).Count(
                n => gains[n - 1].MagnitudeSquared < level * level && gains[n].MagnitudeSquared >= level * level)
                / (gains.Length * Math.Sqrt(2 * Math.PI) * Doppler * level * Math.Exp(-level * level)),
            0.05));
    }

    [Fact]
    public void The_variance_of_a_wandering_phase_grows_with_time()
    {
        var gains = new Complex32[400_000];
        new WanderingPhase(3, new(6)).Fill(gains);
        Assert.All([1, 25], lag => Assert.Equal(
            9.0 * lag, gains.Zip(gains.Skip(lag), (first, second) => Math.Pow(double.RadiansToDegrees((second / first).Phase), 2))
                .Average(), 0.3 * lag));
    }

    [Fact]
    public void An_oscillator_has_its_offset_and_its_drift()
    {
        var gains = new Complex32[100_000];
        new WanderingPhase(0, new(6), offset: 0.01, drift: -3e-7).Fill(gains);
        Assert.All([0, 50_000, 99_998], n => Assert.Equal(0.01 - (3e-7 * n), (gains[n + 1] / gains[n]).Phase / double.Tau, 1e-6));
    }

    /// <summary>Given the steady part's phase, the samples are Gaussian. Its mean is taken over 64 phases.</summary>
    [Fact]
    public void At_full_depth_the_noncoherent_metric_gives_the_posteriors_of_a_rice_gain_however_it_is_turned()
    {
        (var random, var constellation) = (new RandomSource(5), Constellation.Parse("16qam"));
        (Complex32[] samples, float[] priors, float[] llrs) = (random.Samples(2), random.Llrs(8), new float[8]);
        double[] expected = BruteForce.Extrinsics(BruteForce.Enumerate(8, bits =>
        {
            Complex32[] symbols = constellation.Map(bits);
            double spread = 1 + (0.25 * ComplexSpan.Energy(symbols));
            return BruteForce.Prior(bits, priors) - Math.Log(spread) + BruteForce.Combine(
                Enumerable.Range(0, 64)
                    .Select(phase => samples.Plus([.. symbols.Select(symbol => symbol * Mixer.Phasor(phase / 64.0) * MathF.Sqrt(0.75f))]))
                    .Select(rest => (0.25 * ComplexSpan.Correlate(symbols, rest).MagnitudeSquared / spread) - ComplexSpan.Energy(rest)),
                Semiring.LogSum);
        }), priors, Semiring.LogSum);
        var detector = new Detector(
            constellation,
            new([1], 1) { Shape = new() { Gain = GainStatistics.Fading(0, riceFactor: 3) } },
            Parse("tm-fb") with { Metric = MemoryMetric.Noncoherent, Depth = 1, Semiring = Semiring.LogSum });
        Assert.All([0, 0.37], turn =>
        {
            Mixer.Rotate(samples, turn, 0);
            detector.Detect(samples, priors, llrs);
            Signals.AssertClose(expected, llrs);
        });
    }

    private static GainPredictor Predictor(GainStatistics gain, int reach)
    {
        var predictor = new GainPredictor(reach);
        predictor.SetStatistics(gain);
        return predictor;
    }

    private static void AssertVector(string file, JsonElement vector, GainStatistics gain, DetectorOptions options)
    {
        options = options with { Memory = vector.List("sent").Length - 1, Lag = 0, Window = 20 };
        Signals.AssertClose(vector.Numbers("exact.llrs"), Posteriors(file, vector, gain, options with { Semiring = Semiring.LogSum }));
        Signals.AssertClose(vector.Numbers("max_log.llrs"), Posteriors(file, vector, gain, options));
        DetectorAlgorithm hard = options.Algorithm == DetectorAlgorithm.TmFb
            ? DetectorAlgorithm.TmViterbi
            : DetectorAlgorithm.AdaptiveViterbi;
        Assert.Equal(
            vector.Numbers("max_log.llrs").Select(llr => (float)Math.Sign(llr)),
            Posteriors(file, vector, gain, options with { Algorithm = hard }));
    }

    /// <summary>The first sample carries point 0, which is known by its priors.</summary>
    private static float[] Posteriors(string file, JsonElement vector, GainStatistics gain, DetectorOptions options)
    {
        var constellation = new Constellation(Vectors.File(file).Complexes($"constellations.{vector.Text("modulation")}.points"));
        var shape =
            new ChannelShape { Gain = gain, Code = vector.At("differential").GetBoolean() ? InnerCode.Differential(constellation) : null };
        float[] priors = [.. Enumerable.Repeat(Llr.Certain, constellation.BitsPerSymbol), .. vector.Floats("prior_llrs")],
            llrs = new float[priors.Length];
        new Detector(constellation, new([1], (float)vector.Number("noise_variance")) { Shape = shape }, options)
            .Detect(vector.Complexes("received"), priors, llrs, FrameEdge.Silence);
        return [.. llrs.Zip(priors, (llr, prior) => options.Algorithm.IsSoft ? llr + prior : llr).Skip(constellation.BitsPerSymbol)];
    }
}
