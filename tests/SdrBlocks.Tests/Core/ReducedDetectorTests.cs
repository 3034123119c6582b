using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;
using static SdrBlocks.Core.Detectors.DetectorOptions;

namespace SdrBlocks.Tests.Core;

public sealed class ReducedDetectorTests
{
    public static TheoryData<string> Algorithms => [.. Setups.ForKnownChannels];

    [Theory]
    [InlineData("dfse")]
    [InlineData("zf-dfse")]
    [InlineData("mf-dfse")]
    [InlineData("bc-mf-dfse")]
    [InlineData("m-algorithm")]
    [InlineData("zf-m-algorithm")]
    [InlineData("mf-m-algorithm")]
    [InlineData("bc-mf-m-algorithm")]
    [InlineData("mlse-ungerboeck")]
    [InlineData("truncated-mlse")]
    public void With_every_state_kept_a_hard_detector_is_mlse(string algorithm)
    {
        foreach ((Constellation constellation, Complex32[] taps) in new[] { (Constellation.Bpsk, Setups.Mixed),
            (Constellation.Qam16, Setups.Complex) })
        {
            var sent = new Transmission(constellation, taps, 0.8f / constellation.Points.Length, 200);
            DetectorOptions options = Parse(algorithm) with
            {
                Window = 300,
                Memory = algorithm.EndsWith("dfse", StringComparison.Ordinal) ? taps.Length - 1 : null,
                Survivors = algorithm.EndsWith("algorithm", StringComparison.Ordinal) ? 256 : null,
                Target = algorithm == "truncated-mlse" ? taps : null,
            };
            float[] best = sent.Detect(Parse("mlse"));
            Assert.NotEqual(0, Setups.Errors(sent.Bits, best));
            Assert.All([1, 4, 8], lanes => Assert.Equal(best, sent.Detect(options, lanes: lanes)));
        }
    }

    [Fact]
    public void The_unmerged_m_algorithm_with_every_path_is_mlse()
    {
        var sent = new Transmission(Constellation.Bpsk, Setups.Mixed, 1, 10);
        Assert.Equal(sent.Detect(Parse("mlse")), sent.Detect(Parse("m-algorithm") with { Survivors = 1024, Merge = false }));
    }

    [Fact]
    public void Dfse_without_memory_is_a_decision_feedback_equaliser()
    {
        var sent = new Transmission(Constellation.Qpsk, Setups.Severe, 0.1f, 500);
        var decided = new Complex32[500];
        for (int n = 0; n < decided.Length; n++)
        {
            Complex32 rest = sent.Samples[n] - Signals.Convolve(decided[..(n + 1)], Setups.Severe)[n];
            decided[n] = new Complex32(Math.Sign(rest.Real), Math.Sign(rest.Imaginary)) / MathF.Sqrt(2);
        }

        Assert.Equal(
            decided.SelectMany(symbol => new float[] { Math.Sign(symbol.Real), Math.Sign(symbol.Imaginary) }),
            sent.Detect(Parse("dfse") with { Memory = 0 }));
    }

    [Theory]
    [InlineData("zf-dfse", false)]
    [InlineData("dfse", false)]
    [InlineData("mf-dfse", true)]
    public void Without_noise_only_the_biased_receiver_errs(string algorithm, bool errs) =>
        Assert.Equal(errs, new Transmission(Constellation.Bpsk, Setups.Severe, 0, 3000).Errors(Parse(algorithm) with { Memory = 0 }) > 0);

    [Theory]
    [InlineData("bc-mf-dfse", 0, null)]
    [InlineData("bc-mf-dfse", 1, null)]
    [InlineData("bc-mf-m-algorithm", null, 1)]
    [InlineData("bc-mf-m-algorithm", null, 2)]
    public void With_true_tentative_symbols_the_bias_is_gone(string algorithm, int? memory, int? survivors)
    {
        var sent = new Transmission(Constellation.Qpsk, Setups.Severe, 0, 1000);
        DetectorOptions options = Parse(algorithm) with { Memory = memory, Survivors = survivors };
        Complex32[] symbols = [.. Constellation.Qpsk.Map(sent.Bits), 0, 0, 0];
        var detector = new Detector(Constellation.Qpsk, new(sent.Taps, 0), options, 8, timeline => new Genie(timeline, symbols));
        Assert.Equal(0, Setups.Errors(sent.Bits, detector.Detect(sent.Samples, FrameEdge.Silence, FrameEdge.Silence)));
        Assert.NotEqual(0, sent.Errors(options));
    }

    /// <summary>The recursion (5.1) as the thesis writes it, in which the bias chooses survivors and stays out of their metrics.</summary>
    [Theory]
    [InlineData(BiasTerms.Full)]
    [InlineData(BiasTerms.Leading)]
    public void Bias_compensation_is_the_thesiss_recursion(BiasTerms terms)
    {
        const int Symbols = 150, Memory = 3;
        Complex32[] taps = [0.84f, -0.3f, 0.4f, 0.21f];
        var sent = new Transmission(Constellation.Bpsk, taps, 0.5f, Symbols);
        double[] z = Signals.Make(Symbols, n => (double)taps.Select((tap, l) => tap.Real * sent.Samples[n + l].Real).Sum());
        double[] s = Signals.Make(Memory + 1, l => (double)taps.Zip(taps[l..], (first, second) => first.Real * second.Real).Sum());
        (float[] Path, double Metric)[] survivors = [([], 0)];
        for (int n = 0; n < Symbols; n++)
        {
            double Past(float[] path, int at, int from, int to) =>
                Enumerable.Range(1, Memory).Where(l => at - l >= Math.Max(0, from) && at - l <= to).Sum(l => s[l] * path[at - l]);
            double Bias(float[] path) => 2 * Enumerable.Range(n + 1, Memory).Where(later => later < Symbols)
                .Sum(later => Math.Sign(z[later]) * Past(path, later, terms == BiasTerms.Full ? 0 : n - 1, n - 1));
            survivors = [.. new float[] { 1, -1 }.Select(symbol => survivors
                .Select(old => (Path: (float[])[.. old.Path, symbol], Metric: old.Metric + (2 * symbol * (z[n] - Past(old.Path, n, 0, n)))))
                .MaxBy(path => path.Metric - Bias(path.Path)))];
        }

        Assert.Equal(survivors.MaxBy(path => path.Metric).Path, sent.Detect(Parse("bc-mf-dfse") with { Memory = 1, Bias = terms }));
    }

    [Fact]
    public void Soft_guesses_and_a_second_stage_each_gain()
    {
        var sent = new Transmission(Constellation.Bpsk, [0.84f, -0.3f, 0.4f, 0.21f], 0.12f, 40_000);
        DetectorOptions hard = Parse("bc-mf-dfse") with { Memory = 1 };
        Assert.All(
            [hard with { Tentative = TentativeRule.Linear }, hard with { Tentative = TentativeRule.Tanh }, hard with { Stages = 2 }],
            better => Assert.InRange(sent.Errors(better), 0, 0.8 * sent.Errors(hard)));
    }

    [Fact]
    public void Sova_has_the_signs_of_mlse_and_is_never_less_sure_than_max_log()
    {
        var sent = new Transmission(Constellation.Qpsk, Setups.Complex, 0.3f, 300);
        float[] sova = sent.Detect(Parse("sova") with { Lag = 310 }), bcjr =
            sent.Detect(new() { Window = 310, Precision = Precision.Float });
        Assert.Equal(
            sent.Detect(Parse("mlse") with { Window = 310, Precision = Precision.Float }), sova.Select(llr => (float)Math.Sign(llr)));
        Assert.All(sova.Zip(bcjr), pair => Assert.True(Math.Abs(pair.First) >= Math.Abs(pair.Second) - 1e-3));
        Assert.InRange(sova.Zip(bcjr).Count(pair => Math.Abs(pair.First - pair.Second) < 1e-3), 200, 590);
    }

    [Fact]
    public void Mbcdfe_carries_more_information_than_bcdfe_at_any_scale()
    {
        var sent = new Transmission(Constellation.Bpsk, Setups.Severe, 0.4f, 10_000);
        double Information(string algorithm)
        {
            float[] llrs = sent.Detect(Parse(algorithm) with { Memory = 2, Lag = 8 });
            return Enumerable.Range(1, 12).Max(
                tenths => 1 - llrs.Zip(sent.Bits, (llr, bit) => Math.Log2(1 + Math.Exp(((2 * bit) - 1) * llr * tenths / 10))).Average());
        }

        Assert.InRange(Information("mbcdfe") - Information("bcdfe"), 0.04, 0.3);
    }

    [Fact]
    public void The_backward_map_on_a_reversed_channel_mirrors_the_forward_map()
    {
        var sent = new Transmission(Constellation.Bpsk, Setups.Severe, 0.2f, 200);
        float[] priors = new RandomSource(3).Llrs(200), mirrored = new float[200];
        DetectorOptions forward = Parse("rs-bcjr") with { Memory = 1 };
        new Detector(Constellation.Bpsk, new([.. Setups.Severe.Reverse()], 0.2f), forward with { SurvivorMap = SurvivorMap.Backward })
            .Detect([.. sent.Samples.Reverse()], [.. priors.Reverse()], mirrored, FrameEdge.Silence, FrameEdge.Silence);
        Signals.AssertClose(sent.Detect(forward, priors).Select(llr => (double)llr), mirrored.Reverse());
    }

    [Fact]
    public void Each_survivor_map_suits_its_channel_on_a_stream()
    {
        int Errors(Complex32[] taps, SurvivorMap map) =>
            new Transmission(Constellation.Bpsk, taps, 0.12f, 20_000).Errors(Parse("rs-bcjr") with { Memory = 1, SurvivorMap = map });
        Complex32[] late = [.. Setups.Severe.Reverse()];
        Assert.InRange(Errors(late, SurvivorMap.Backward), 1, Errors(late, SurvivorMap.Forward) / 4);
        Assert.InRange(Errors(Setups.Severe, SurvivorMap.Forward), 1, Errors(Setups.Severe, SurvivorMap.Backward) / 4);
        Assert.InRange(Errors(late, SurvivorMap.Both), 1, Errors(late, SurvivorMap.Forward));
    }

    [Fact]
    public void The_hybrid_sums_the_best_path_through_each_branch()
    {
        var sent = new Transmission(Constellation.Bpsk, Setups.Complex, 1, 9);
        (byte[] Bits, double Score)[] all = BruteForce.Enumerate(9, bits => -Signals.Convolve(Constellation.Bpsk.Map(bits), sent.Taps)
            .Zip(sent.Samples, (clean, noisy) => (double)(noisy - clean).MagnitudeSquared).Sum());
        double Llr(int n) => BruteForce.Llr(
            [.. all.GroupBy(path => Convert.ToHexString(path.Bits[(n - 2)..(n + 1)])).Select(branch => branch.MaxBy(path => path.Score))],
            n,
            Semiring.LogSum);
        Signals.AssertClose(Enumerable.Range(2, 7).Select(Llr), sent.Detect(Parse("rs-bcjr") with { Semiring = Semiring.Hybrid })[2..]);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(6.0)]
    public void A_bit_without_a_rival_gets_a_finite_llr_of_its_decisions_sign(double? lone)
    {
        var sent = new Transmission(Constellation.Qpsk, Setups.Severe, 0.1f, 400);
        float[] priors = new RandomSource(2).Llrs(800, 4),
            llrs = sent.Detect(Parse("m-bcjr") with { Survivors = 1, LoneLlr = lone }, priors);
        float[] decisions = sent.Detect(Parse("m-algorithm") with { Survivors = 1, FrontEnd = FrontEnd.White }, priors);
        Assert.Equal(decisions, llrs.Zip(priors, (llr, prior) => (float)Math.Sign(llr + prior)));
        Assert.All(llrs, llr => Assert.InRange(Math.Abs(llr), lone ?? 0, 100));
    }

    [Theory]
    [InlineData("fl-m-bcjr-1a")]
    [InlineData("fl-m-bcjr-1b")]
    [InlineData("fl-m-bcjr-2a")]
    [InlineData("fl-m-bcjr-2b")]
    public void A_look_ahead_saves_a_small_beam_where_the_energy_comes_late(string algorithm)
    {
        var sent = new Transmission(Constellation.Qpsk, [0.1f, 0.3f, 0.85f, 0.4f], 0.12f, 4000);
        int plain = sent.Errors(Parse("m-bcjr") with { Survivors = 2 });
        Assert.All(
            [Parse(algorithm), Parse(algorithm) with { Lookahead = LookaheadKind.Exact }],
            options => Assert.InRange(sent.Errors(options with { Survivors = 2 }), 1, plain / 4));
    }

    [Fact]
    public void A_threshold_alone_comes_within_a_tenth_of_the_full_trellis()
    {
        var sent = new Transmission(Constellation.Qpsk, Setups.Severe, 0.12f, 6000);
        Assert.InRange(sent.Errors(Parse("t-bcjr")) / (double)sent.Errors(new()), 0.9, 1.1);
    }

    [Fact]
    public void Mmse_is_exact_on_one_tap_and_meets_the_matched_filter_bound_with_perfect_priors()
    {
        var flat = new Transmission(Constellation.Bpsk, [new(0.6f, -0.5f)], 0.4f, 100);
        Signals.AssertClose(
            flat.Samples.Select(sample => 4.0 * (flat.Taps[0].Conjugate() * sample).Real / 0.4),
            flat.Detect(Parse("mmse"), new RandomSource(1).Llrs(100)));

        var sent = new Transmission(Constellation.Qpsk, Setups.Complex, 0.4f, 100);
        float[] priors = [.. sent.Bits.Select(bit => 25f * (1 - (2 * bit)))];
        Signals.AssertClose(sent.Detect(new(), priors).Select(llr => (double)llr), sent.Detect(Parse("mmse"), priors));
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void No_detector_gives_nan_in_deep_noise_without_noise_on_silence_or_on_a_null(string algorithm)
    {
        Complex32[] withNull = [0.5f, 0.7071f, 0.5f];
        foreach ((Complex32[] taps, float noise) in new[] { (Setups.Complex, 10f), (Setups.Complex, 1e-6f), (withNull, 0.01f),
            (withNull, 0), ([0, 0, 0], 0) })
        {
            // A zero-forcing filter refuses to be made for a null, but has to bear one that comes later.
            var detector = new Detector(Constellation.Qam16, new(Setups.Complex, 1), Parse(algorithm));
            detector.SetChannel(new(taps, noise));
            var sent = new Transmission(Constellation.Qam16, taps, noise, 60);
            Assert.All([.. detector.Detect(sent.Samples), .. detector.Detect(new Complex32[60])], llr => Assert.True(float.IsFinite(llr)));
        }
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Every_detector_follows_a_channel_that_changes_in_constant_memory(string algorithm)
    {
        const int Piece = 50, Pieces = 44;
        var random = new RandomSource(7);
        byte[] bits = random.Bits(2 * Piece * Pieces);
        Complex32[] symbols = Constellation.Qpsk.Map(bits), noise = random.Samples(symbols.Length, 0.002);

        // An echo that was not followed would close the eye. Only the detectors without a cure for one get a weak one.
        float echo = algorithm is "mf-slicer" or "mf-dfse" or "mf-m-algorithm" ? 0.2f : 0.5f;
        Complex32[][] channels = Signals.Make(Pieces, piece => new Complex32[]
        {
            Complex32.FromPolarCoordinates(1, 0.1f * piece), Complex32.FromPolarCoordinates(echo, -0.15f * piece), 0.1f,
        });
        Complex32[] samples = Signals.Make(symbols.Length, n => channels[n / Piece]
            .Select((tap, age) => n >= age ? tap * symbols[n - age] : 0).Aggregate(noise[n], Complex32.Add));
        var detector = new Detector(Constellation.Qpsk, new(channels[0], 0.002f), Parse(algorithm));
        float[] llrs = new float[detector.MaxOutput(samples.Length)];
        int Feed()
        {
            int written = 0;
            for (int piece = 0; piece < Pieces; piece++)
            {
                detector.SetChannel(new(channels[piece], 0.002f));
                written += detector.Process(samples.AsSpan(piece * Piece, Piece), [], llrs.AsSpan(written));
            }

            return written;
        }

        detector.Reset(FrameEdge.Silence);
        int count = Feed();
        Assert.InRange(count, bits.Length / 2, bits.Length);
        Assert.Equal(0, Setups.Errors(bits, llrs[..count]));

        // Fixed point holds two blocks, and has its most forms only once they have begun at several places of a piece.
        Assert.Equal(0, Signals.SteadyAllocation(() => _ = Feed() + (detector.Delay > Piece * Pieces / 2 ? Feed() + Feed() : 0)));
    }

    [Theory]
    [InlineData("zf-dfse", "has a null")]
    [InlineData("zf-slicer", "has a null")]
    public void A_zero_forcing_filter_refuses_a_null(string algorithm, string cause) => Assert.All(
        new Complex32[][] { [1, 1], [1, 2, 1], [1, 1, 1, 1, 1], [0.407f, 0.815f, 0.407f] },
        taps => Assert.Contains(
            cause, Assert.ThrowsAny<ArgumentException>(() => new Detector(Constellation.Bpsk, new(taps, 0.1f), Parse(algorithm))).Message));

    [Fact]
    public void Settings_and_front_ends_that_do_not_suit_are_refused()
    {
        static string Refusal(DetectorOptions options, FrontEnd frontEnd = FrontEnd.White) => Assert.ThrowsAny<ArgumentException>(
            () => new Detector(Constellation.Bpsk, new(Setups.Severe, 1) { Shape = new() { FrontEnd = frontEnd } }, options)).Message;
        Assert.Contains("bcjr has no setting 'survivors'", Refusal(new() { Survivors = 4 }));
        Assert.Contains("Survivors is 0", Refusal(Parse("m-bcjr") with { Survivors = 0 }));
        Assert.Contains("wrong front end", Refusal(Parse("mf-dfse"), FrontEnd.Whitened));
        Assert.Contains("wrong front end", Refusal(Parse("osa"), FrontEnd.Matched));
        Assert.Contains("not all are zero", Refusal(Parse("truncated-mlse") with { Target = [0, 0] }));
    }

    internal sealed class Genie(Timeline timeline, Complex32[] symbols) : TentativeSymbols
    {
        public override int Delay => 0;

        public override long CatchUp() => timeline.End;

        public override void Reset()
        {
            base.Reset();
            Symbols.Append(symbols);
        }
    }
}
