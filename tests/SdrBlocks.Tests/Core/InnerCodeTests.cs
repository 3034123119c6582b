using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;
using static SdrBlocks.Core.Detectors.DetectorOptions;

namespace SdrBlocks.Tests.Core;

/// <summary>The trellis detectors behind every kind of encoder, against sums over all sequences of the papers' own formulas.</summary>
public sealed class InnerCodeTests
{
    private const float Noise = 0.6f;

    private static readonly GainStatistics Fading = GainStatistics.Autoregressive(0.9), Phase = GainStatistics.Phase();

    /// <summary>(55) of Ferrari, Colavolpe and Raheli 2005.</summary>
    private static readonly ConvolutionalCode TwoInputs = new([[7, 0, 5], [0, 7, 6]], [7, 7]);

    public static TheoryData<string> Encoders => ["16qam", "dbpsk", "dqpsk pilots", "qpsk", "punctured", "8psk pilots"];

    [Theory]
    [MemberData(nameof(Encoders))]
    public void With_every_path_kept_they_give_the_posteriors(string encoder)
    {
        var frame = new Frame(encoder);
        DetectorOptions full = new() { Memory = frame.Sections - 1, Semiring = Semiring.LogSum };
        DetectorOptions deep = full with { Algorithm = DetectorAlgorithm.TmFb, Depth = 20 };
        double[] fading = frame.Extrinsics(symbols => frame.Likelihood(Fading, symbols, ..));
        Assert.All(
            [deep, deep with { Completion = 1 }, full with { Algorithm = DetectorAlgorithm.AdaptiveFb }],
            options => Signals.AssertClose(fading, frame.Detect(Fading, options)));

        double[] phase = frame.Extrinsics(symbols => frame.Likelihood(Phase, symbols, ..));
        Assert.All(
            [
                deep with { Metric = MemoryMetric.Noncoherent },
                deep with { Metric = MemoryMetric.Noncoherent, Completion = 1 },
                deep with { Algorithm = DetectorAlgorithm.NoncoherentBcjr },
            ],
            options => Signals.AssertClose(phase, frame.Detect(Phase, options)));
    }

    [Theory]
    [MemberData(nameof(Encoders))]
    public void Kalman_trackers_in_both_directions_and_the_binding_term_give_the_posteriors(string encoder)
    {
        var frame = new Frame(encoder);
        Signals.AssertClose(
            frame.Extrinsics(symbols => frame.Likelihood(Fading, symbols, ..)),
            frame.Detect(Fading, Parse("adaptive-fb-bound") with { Memory = frame.Sections - 1, Semiring = Semiring.LogSum }));
    }

    /// <summary>(13) and (18) of Ferrari and others. The decoupled form has the forward metrics of the coupled one.</summary>
    [Theory]
    [InlineData("qpsk", true, 0)]
    [InlineData("qpsk", true, 1)]
    [InlineData("qpsk", false, 1)]
    [InlineData("dbpsk", true, 0)]
    [InlineData("dbpsk", true, 2)]
    [InlineData("dbpsk", false, 1)]
    [InlineData("16qam", true, 0)]
    public void A_completion_joins_the_recursions_as_the_paper_has_it(string encoder, bool isDecoupled, int reach)
    {
        var frame = new Frame(encoder);
        (int length, int bits, int depth) = (frame.Sections, frame.Code.SectionBits, encoder == "16qam" ? 1 : 2);
        foreach (GainStatistics gain in (GainStatistics[])[Fading, Phase])
        {
            double Score(Complex32[] symbols, int own)
            {
                IEnumerable<int> Times(int from, int to) => Enumerable.Range(0, length).Where(n => n >= from && n < to);
                double Given(IEnumerable<int> judged, IEnumerable<int> known) =>
                    frame.Likelihood(gain, symbols, [.. judged, .. known]) - frame.Likelihood(gain, symbols, [.. known]);
                double Causal(int n) => Given([n], Times(n - depth, n));
                (int first, int end) = (own - reach, own + reach + 1);
                return Times(0, first).Sum(Causal)
                    + Given(Times(first, end), [.. Times(first - depth, first), .. Times(end, isDecoupled ? end + depth : 0)])
                    + Times(end, length).Sum(n => isDecoupled ? Given([n], Times(n + 1, n + 1 + depth)) : Causal(n));
            }

            DetectorOptions options = Parse(isDecoupled ? "tm-fb-decoupled" : "tm-fb") with
            {
                Metric = gain.Fades ? MemoryMetric.Predictive : MemoryMetric.Noncoherent,
                Depth = depth,
                Memory = frame.Code.IsDifferential ? depth - 1 : depth,
                Completion = reach,
                Semiring = Semiring.LogSum,
            };
            Signals.AssertClose(
                Enumerable.Range(0, length).SelectMany(own => frame.Extrinsics(symbols => Score(symbols, own)).Skip(own * bits).Take(bits)),
                frame.Detect(gain, options));
        }
    }

    /// <summary>(1) to (3) and (23) to (25) of Colavolpe and others: the densities before a branch, on it, and after it.</summary>
    [Fact]
    public void The_noncoherent_bcjr_has_the_papers_metrics_on_pairs_of_branches()
    {
        const int Window = 2;
        var frame = new Frame("punctured");
        int StartOf(int section) => Enumerable.Range(0, Math.Max(0, section)).Sum(earlier => frame.Code.SymbolsIn(earlier));
        double Score(Complex32[] symbols, int own)
        {
            double Of(int first, int last) => frame.Likelihood(Phase, symbols, StartOf(first)..StartOf(last + 1));
            return Enumerable.Range(0, frame.Sections).Sum(
                k => Of(k - Window, k) - (k <= own ? Of(k - Window + 1, k) : Of(k - Window, k - 1))) + Of(own - Window + 1, own);
        }

        DetectorOptions options = Parse("noncoherent-bcjr") with { Depth = Window - 1, Semiring = Semiring.LogSum };
        double[] expected = Signals.Make(frame.Sections, own => frame.Extrinsics(symbols => Score(symbols, own))[own]);
        Signals.AssertClose(expected, frame.Detect(Phase, options));
        SdrBlocks.Core.Filters.Mixer.Rotate(frame.Samples, 0.3, 0);
        Signals.AssertClose(expected, frame.Detect(Phase, options));
    }

    [Fact]
    public void The_noncoherent_bcjr_nears_coherent_decoding_as_its_depth_grows()
    {
        (var code, var random) = (new ConvolutionalCode([7, 5], 7, [true, true, true, false]), new RandomSource(2));
        byte[] bits = random.Bits(20_000);
        Complex32[] samples = Constellation.Bpsk.Map(code.Encode(bits, Termination.Truncated)).Plus(random.Samples(30_000, 0.7));
        float[] llrs = new float[bits.Length];
        new SisoDecoder(code, bits.Length, Termination.Truncated).Decode([.. samples.Select(sample => sample.Real)], [], llrs, []);
        var shape = new ChannelShape { Gain = Phase, Code = InnerCode.Convolutional(code, Constellation.Bpsk) };
        double Loss(int depth) => Setups.Errors(bits, new Detector(
            Constellation.Bpsk, new([1], 0.7f) { Shape = shape }, Parse("noncoherent-bcjr") with { Depth = depth, Memory = 1 })
            .Detect(samples, FrameEdge.Silence)) / (double)Setups.Errors(bits, llrs);
        Assert.InRange(Loss(1), 2.5, 20);
        Assert.InRange(Loss(30), 0.8, 1.4);
    }

    /// <summary>A width of 1 takes the trackers path by path.</summary>
    [Theory]
    [MemberData(nameof(Encoders))]
    public void On_fewer_states_every_vector_width_gives_what_plain_trackers_give(string encoder)
    {
        var frame = new Frame(encoder);
        DetectorOptions shallow = Parse("tm-fb") with { Depth = 3, Memory = encoder == "16qam" ? 0 : 1 };
        foreach (GainStatistics gain in (GainStatistics[])[Phase, Fading, GainStatistics.Fading(0.02, riceFactor: 2)])
        {
            Assert.All(
                [
                    .. Enum.GetValues<MemoryMetric>().Select(metric => shallow with { Metric = metric }),
                    shallow with { Algorithm = DetectorAlgorithm.NoncoherentBcjr, Depth = 2, Memory = 0 },
                    shallow with { Algorithm = DetectorAlgorithm.TmFbDecoupled, Memory = 0 },
                ],
                options => Assert.All([4, 8], lanes => Signals.AssertClose(
                    frame.Detect(gain, options, 1).Select(llr => (double)llr), frame.Detect(gain, options, lanes))));
        }
    }

    [Fact]
    public void A_code_that_is_written_with_16_states_is_followed_on_4() =>
        Assert.Equal(1, InnerCode.Convolutional(TwoInputs, Constellation.Parse("8psk")).Memory);

    [Theory]
    [InlineData(TrackerKind.Kalman)]
    [InlineData(TrackerKind.Rls)]
    [InlineData(TrackerKind.Lms)]
    [InlineData(TrackerKind.Pll)]
    public void Every_tracker_gains_from_the_second_direction(TrackerKind tracker)
    {
        (var random, var code) = (new RandomSource(5), InnerCode.Differential(Constellation.Qpsk));
        (byte[] bits, var symbols, var gains) = (random.Bits(8000), new Complex32[4000], new Complex32[4000]);
        code.Map(bits, symbols);
        new WanderingPhase(8, random).Fill(gains);
        Complex32[] samples = symbols.Zip(gains, Complex32.Multiply).ToArray().Plus(random.Samples(gains.Length, 0.25));
        var shape = new ChannelShape { Gain = GainStatistics.Phase(8), Code = code };

        // With all other bits known, the quality of the gain's estimate decides.
        float[] priors = [.. bits.Select((bit, i) => i % 6 < 2 ? 0 : Llr.Of(bit))], llrs = new float[bits.Length];
        int Errors(string algorithm)
        {
            new Detector(Constellation.Qpsk, new([1], 0.25f) { Shape = shape }, Parse(algorithm) with { Tracker = tracker, Rate = 0.3 })
                .Detect(samples, priors, llrs);
            return Setups.Errors(bits, [.. llrs.Zip(priors, (llr, prior) => llr + prior)]);
        }

        Assert.InRange(Errors("adaptive-fb-bound"), 1, Errors("adaptive-fb") - 1);
    }

    [Fact]
    public void Detectors_decode_a_turbo_code_at_any_phase()
    {
        var random = new RandomSource(3);
        var code = new TurboCode(new([7, 5], 7), Interleaver.Random(400, 1), Termination.Truncated, [true, true, false, true, false, true]);
        (byte[] bits, byte[] coded, float[] llrs) = (random.Bits(400), new byte[800], new float[400]);
        code.Encode(bits, coded);
        Complex32[] samples = Constellation.Bpsk.Map(coded).Plus(random.Samples(800, 1.05));
        SdrBlocks.Core.Filters.Mixer.Rotate(samples, 0.4, 0);
        var detector = new TurboDetector(
            code, new([1], 1.05f) { Shape = new() { Gain = Phase } }, Parse("noncoherent-bcjr") with { Depth = 7, Memory = 1 }, 0.3f);
        detector.Load(samples);
        int[] errors = Signals.Make(6, _ =>
        {
            detector.Iterate(llrs);
            return Setups.Errors(bits, llrs);
        });
        Assert.True(errors is [> 0, .., 0], string.Join(", ", errors));
    }

    /// <summary>Random samples and priors for a short frame, and an encoder that shares nothing with <see cref="InnerCode"/>.</summary>
    private sealed class Frame
    {
        private readonly Constellation _constellation;
        private readonly float[] _priors;
        private readonly Func<byte[], Complex32[]> _encode;

        public Frame(string encoder)
        {
            var punctured = new ConvolutionalCode([7, 5], 7, [true, true, true, false]);
            (_constellation, int bits, ConvolutionalCode code) = encoder switch
            {
                "16qam" => (Constellation.Parse("16qam"), 8, null),
                "dbpsk" => (Constellation.Bpsk, 6, null),
                "dqpsk pilots" => (Constellation.Qpsk, 6, null),
                "qpsk" => (Constellation.Qpsk, 6, new([7, 5], 7)),
                "punctured" => (Constellation.Bpsk, 6, punctured),
                _ => (Constellation.Parse("8psk-natural"), 8, TwoInputs),
            };
            Code = code is not null ? InnerCode.Convolutional(code, _constellation)
                : encoder[0] == 'd' ? InnerCode.Differential(_constellation)
                : InnerCode.None(_constellation);
            Sections = bits / Code.SectionBits;
            bool hasPilots = encoder.EndsWith("pilots", StringComparison.Ordinal);
            Complex32 pilot = _constellation.Points[1];
            Code = hasPilots ? Code.WithPilots(InnerCode.PilotFrame(Sections, 2, pilot)) : Code;
            _encode = data =>
            {
                Complex32[] symbols = _constellation.Map(code?.Encode(data, Termination.Truncated) ?? data);
                (List<Complex32> sent, Complex32 turned) = ([], 1);
                foreach ((int n, Complex32 symbol) in symbols.Index())
                {
                    sent.AddRange(hasPilots && n % 2 == 0 ? [pilot * turned] : []);

                    // The labels of QPSK run clockwise, and a differential encoder's the other way.
                    turned *= Code.IsDifferential ? (symbol / _constellation.Points[0]).Conjugate() : 1;
                    sent.Add(Code.IsDifferential ? _constellation.Points[0] * turned : symbol);
                }

                return hasPilots ? [.. sent, pilot * turned] : [.. sent];
            };
            var random = new RandomSource(9);
            (Samples, _priors) = (random.Samples(_encode(new byte[bits]).Length), random.Llrs(bits));

            (byte[] some, var mapped) = (random.Bits(bits), new Complex32[Samples.Length]);
            Code.Map(some, mapped);
            Signals.AssertClose(_encode(some), mapped, 1e-5);
        }

        public InnerCode Code { get; }

        public int Sections { get; }

        public Complex32[] Samples { get; }

        public double[] Extrinsics(Func<Complex32[], double> score) => BruteForce.Extrinsics(
            BruteForce.Enumerate(_priors.Length, bits => BruteForce.Prior(bits, _priors) + score(_encode(bits))), _priors, Semiring.LogSum);

        public double Likelihood(GainStatistics gain, Complex32[] symbols, Range times) =>
            Likelihood(gain, symbols, Signals.Make(symbols.Length, n => n)[times]);

        /// <summary>ln p of the samples at some times: Gaussian in fading, and else the mean over one phase.</summary>
        public double Likelihood(GainStatistics gain, Complex32[] symbols, int[] times)
        {
            (Complex32[] sent, Complex32[] heard) = ([.. times.Select(n => symbols[n])], [.. times.Select(n => Samples[n])]);
            if (!gain.Fades || times.Length == 0)
            {
                return Math.Log(MathNet.Numerics.SpecialFunctions.BesselI0(2 * ComplexSpan.Correlate(sent, heard).Magnitude / Noise))
                    - (sent.Concat(heard).Sum(value => value.MagnitudeSquared) / Noise);
            }

            var factor = Matrix<Complex>.Build.Dense(times.Length, times.Length, (i, j) =>
                ((sent[i] * sent[j].Conjugate()).ToComplex() * gain.Correlation(times[i] - times[j])) + (i == j ? Noise : 0)).Cholesky();
            var vector = MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(times.Length, i => heard[i].ToComplex());
            return -vector.ConjugateDotProduct(factor.Solve(vector)).Real - factor.DeterminantLn.Real;
        }

        public float[] Detect(GainStatistics gain, DetectorOptions options, int lanes = 8)
        {
            float[] llrs = new float[_priors.Length];
            var channel = new ChannelEstimate([1], Noise) { Shape = new() { Gain = gain, Code = Code } };
            new Detector(_constellation, channel, options with { Lag = 0, Window = 9 }, lanes)
                .Detect(Samples, _priors, llrs, FrameEdge.Silence);
            return llrs;
        }
    }
}
