using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

public sealed class DetectorTests
{
    private static readonly Complex32[] Dispersive =
        [new(0.6f, 0.2f), new(0.4f, -0.4f), new(-0.2f, 0.4f), new(0.2f, 0.1f), new(-0.1f, 0.14f)];

    public static TheoryData<string> Algorithms => [.. Setups.ForKnownChannels];

    /// <summary>The shapes reach every loop: scalar, both vector widths, registers and memory, binary and larger alphabets.</summary>
    public static TheoryData<string, int, int> Shapes => new()
    {
        { "bpsk", 1, 8 }, { "bpsk", 2, 9 }, { "bpsk", 4, 10 }, { "bpsk", 5, 11 }, { "bpsk", 8, 11 },
        { "qpsk", 2, 5 }, { "qpsk", 3, 5 }, { "qpsk", 5, 6 }, { "8psk", 3, 4 }, { "16qam", 3, 3 }, { "64qam", 1, 2 },
    };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Every_detector_matches_brute_force_on_a_channel_that_changes(string modulation, int taps, int symbols)
    {
        var trial = new Trial(Constellation.Parse(modulation), taps, symbols);
        (byte[] Bits, double Score)[] all = trial.ScoreFirst(symbols);
        foreach (Semiring semiring in new[] { Semiring.MaxLog, Semiring.LogSum })
        {
            Signals.AssertClose(BruteForce.Extrinsics(all, trial.Priors, semiring), trial.Detect(new() { Semiring = semiring }));
            foreach (int lag in new[] { 0, 2 })
            {
                Signals.AssertClose(
                    trial.AtLag(lag, (strings, bit) => BruteForce.Llr(strings, bit, semiring)),
                    trial.Detect(
                        new() { Algorithm = semiring == Semiring.LogSum ? DetectorAlgorithm.Osa : DetectorAlgorithm.Ssa, Lag = lag }));
            }
        }

        Assert.Equal(
            all.MaxBy(entry => entry.Score).Bits.Select(bit => 1f - (2 * bit)), trial.Detect(new() { Algorithm = DetectorAlgorithm.Mlse }));
    }

    [Fact]
    public void Ssa_can_sum_over_the_states_or_read_the_best_one()
    {
        const int Memory = 2, Lag = 3, Symbols = 9;
        var trial = new Trial(Constellation.Bpsk, Memory + 1, Symbols);
        static string State(byte[] bits) => string.Concat(bits[^Memory..]);
        double Summed((byte[] Bits, double Score)[] strings, int bit, int value) => BruteForce.Combine(
            strings.Where(entry => entry.Bits[bit] == value).GroupBy(entry => State(entry.Bits))
                .Select(state => state.Max(entry => entry.Score)), Semiring.LogSum);
        Signals.AssertClose(
            trial.AtLag(Lag, (strings, bit) => Summed(strings, bit, 0) - Summed(strings, bit, 1)),
            trial.Detect(new() { Algorithm = DetectorAlgorithm.Ssa, Lag = Lag, Output = FixedLagOutput.Sum }));

        double InBestState((byte[] Bits, double Score)[] strings, int bit)
        {
            string best = State(strings.MaxBy(entry => entry.Score).Bits);
            return BruteForce.Llr(strings.Where(entry => bit >= Symbols - Memory || State(entry.Bits) == best), bit, Semiring.MaxLog);
        }

        Signals.AssertClose(
            trial.AtLag(Lag, InBestState),
            trial.Detect(new() { Algorithm = DetectorAlgorithm.Ssa, Lag = Lag, Output = FixedLagOutput.Best }));
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void A_stream_gives_the_same_bits_however_it_is_cut(string algorithm)
    {
        var random = new RandomSource(2);
        Complex32[] samples = random.Samples(1500);
        float[] priors = random.Llrs(2 * samples.Length);
        var detector = new Detector(Constellation.Qpsk, new(Dispersive.AsSpan(0, 3), 0.4f), DetectorOptions.Parse(algorithm));
        float[][] outputs = Signals.Make(4, cutting =>
        {
            List<float> output = [];
            int taken = 0;
            foreach (Range piece in Signals.Pieces(samples.Length, cutting))
            {
                float[] room = new float[detector.MaxOutput(samples[piece].Length)];
                output.AddRange(
                    room.AsSpan(0, detector.Process(samples.AsSpan(piece), priors.AsSpan((2 * taken)..(2 * piece.End.Value)), room)));
                taken = piece.End.Value;
                Assert.InRange(taken - (output.Count / 2), 0, detector.Delay);
            }

            float[] rest = new float[detector.MaxOutput(0)];
            return (float[])[.. output, .. rest.AsSpan(0, detector.Finish(rest))];
        });
        Assert.Equal(priors.Length, outputs[0].Length);
        Assert.All(outputs, output => Assert.Equal(outputs[0], output));
    }

    [Theory]
    [InlineData("bcjr", Semiring.MaxLog)]
    [InlineData("bcjr", Semiring.LogSum)]
    [InlineData("ssa", Semiring.MaxLog)]
    [InlineData("osa", Semiring.LogSum)]
    public void The_end_of_a_long_stream_is_as_exact_as_a_short_frame(string algorithm, Semiring semiring)
    {
        Complex32[] samples = Receive(new RandomSource(3).Bits(200_000), 0.25);
        var channel = new ChannelEstimate(Dispersive, 0.25f);
        DetectorOptions exact = new() { Semiring = semiring, Precision = Precision.Float };
        float[] frame = new Detector(Constellation.Bpsk, channel, exact with { Window = 2000 }).Detect(samples.AsSpan(^1200..));
        float[] stream =
            new Detector(Constellation.Bpsk, channel, exact with { Algorithm = DetectorAlgorithm.Parse(algorithm), Lag = 48 })
                .Detect(samples);
        Signals.AssertClose(frame[^1000..].Select(llr => (double)llr), stream[^1000..]);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Samples_and_priors_that_are_not_finite_spoil_only_their_neighbours(string algorithm)
    {
        byte[] bits = new RandomSource(4).Bits(600);
        Complex32[] samples = Receive(bits, 0.01);
        (samples[100], samples[101], samples[300]) = (Complex32.NaN, Complex32.PositiveInfinity, new(-3e38f, 1e20f));
        float[] priors = new float[bits.Length], llrs = new float[bits.Length];
        (priors[102], priors[301]) = (float.NaN, float.NegativeInfinity);
        new Detector(Constellation.Bpsk, new(Dispersive, 0.01f), DetectorOptions.Parse(algorithm)).Detect(samples, priors, llrs);
        Assert.All(llrs, llr => Assert.True(float.IsFinite(llr)));

        // A filter spreads the damage over its reach, and a biased detector errs without any.
        var detector = new Detector(Constellation.Bpsk, new(Dispersive, 0.01f), DetectorOptions.Parse(algorithm));
        float[] undamaged = detector.Detect(Receive(bits, 0.01));
        int reach = detector.FrontEnd == FrontEnd.White ? 24 : 70;
        Assert.All(
            Enumerable.Range(0, bits.Length - 4).Where(i => Math.Abs(i - 100) > reach && Math.Abs(i - 300) > reach),
            i => Assert.Equal(algorithm.Contains("mf-") ? undamaged[i] < 0 : bits[i] == 1, llrs[i] < 0));
    }

    [Theory]
    [InlineData(1e-9f)]
    [InlineData(3e4f)]
    public void The_level_changes_nothing(float level)
    {
        Complex32[] samples = Receive(new RandomSource(5).Bits(300), 0.3);
        float[] Detect(float gain) =>
            new Detector(Constellation.Bpsk, new([.. Dispersive.Select(tap => tap * gain)], 0.3f * gain * gain))
                .Detect([.. samples.Select(sample => sample * gain)]);
        Signals.AssertClose(Detect(1).Select(llr => (double)llr), Detect(level));
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void A_frame_allocates_nothing(string algorithm)
    {
        var detector = new Detector(Constellation.Bpsk, new(Dispersive, 0.3f), DetectorOptions.Parse(algorithm));
        (Complex32[] samples, float[] llrs) = (new RandomSource(6).Samples(2004), new float[2000]);
        Assert.Equal(0, Signals.SteadyAllocation(() =>
        {
            detector.SetChannel(new(Dispersive, 0.2f));
            detector.Detect(samples, [], llrs, FrameEdge.Silence, FrameEdge.Silence);
        }));
    }

    [Theory]
    [InlineData(40, null, "2^80 branches")]
    [InlineData(10, 4000, "limit is 256 MiB")]
    [InlineData(3, -1, "Lag is -1")]
    public void What_cannot_be_done_is_refused(int taps, int? lag, string cause) => Assert.Contains(
        cause, Assert.ThrowsAny<ArgumentException>(() => new Detector(Constellation.Qpsk, new(new Complex32[taps], 1), new() { Lag = lag }))
            .Message);

    private static Complex32[] Receive(byte[] bits, double noiseVariance) =>
        Signals.Convolve(Constellation.Bpsk.Map(bits), Dispersive).Plus(new RandomSource(99).Samples(bits.Length, noiseVariance));

    /// <summary>A short frame after silence, with priors, and with a new channel and noise level at every sample.</summary>
    private sealed class Trial
    {
        private readonly Constellation _constellation;
        private readonly Complex32[] _samples;
        private readonly (Complex32[] Taps, float Noise)[] _channels;
        private readonly Dictionary<int, (byte[] Bits, double Score)[]> _scored = [];

        public Trial(Constellation constellation, int taps, int symbols)
        {
            var random = new RandomSource((ulong)((100 * taps) + symbols));
            (_constellation, _samples, Priors) =
                (constellation, random.Samples(symbols), random.Llrs(symbols * constellation.BitsPerSymbol));
            _channels = Signals.Make(symbols, _ => (random.Samples(taps, 1.0 / taps), (float)(0.2 + random.Uniform())));
        }

        public float[] Priors { get; }

        /// <summary>Every way to send the first symbols, scored on their samples alone.</summary>
        public (byte[] Bits, double Score)[] ScoreFirst(int symbols) => _scored[symbols] = _scored.GetValueOrDefault(symbols)
            ?? BruteForce.Enumerate(symbols * _constellation.BitsPerSymbol, bits =>
            {
                Complex32[] sent = _constellation.Map(bits);
                return BruteForce.Prior(bits, Priors) - Enumerable.Range(0, symbols).Sum(n => (double)(_samples[n]
                    - _channels[n].Taps.Take(n + 1).Select((tap, age) => tap * sent[n - age])
                        .Aggregate(Complex32.Add)).MagnitudeSquared / _channels[n].Noise);
            });

        public double[] AtLag(int lag, Func<(byte[] Bits, double Score)[], int, double> posterior) => Signals.Make(
            Priors.Length, bit =>
                posterior(ScoreFirst(Math.Min(_samples.Length, (bit / _constellation.BitsPerSymbol) + lag + 1)), bit) - Priors[bit]);

        public float[] Detect(DetectorOptions options)
        {
            var detector = new Detector(_constellation, new(_channels[0].Taps, 1), options);
            detector.Reset(FrameEdge.Silence);
            (float[] output, int written, int bits) = (new float[Priors.Length], 0, _constellation.BitsPerSymbol);
            for (int n = 0; n < _samples.Length; n++)
            {
                detector.SetChannel(new(_channels[n].Taps, _channels[n].Noise));
                written += detector.Process([_samples[n]], Priors.AsSpan(n * bits, bits), output.AsSpan(written));
            }

            Assert.Equal(output.Length, written + detector.Finish(output.AsSpan(written)));
            return output;
        }
    }
}
