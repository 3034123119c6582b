using System.Text.Json;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.FrontEnds;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using static SdrBlocks.Core.Detectors.DetectorOptions;

namespace SdrBlocks.Tests.Core;

public sealed class FrontEndTests
{
    /// <summary>A pulse of three samples at two a symbol. It is no Nyquist pulse, and its spectrum has no null.</summary>
    private static readonly Complex32[] Pulse = [3 / 13f, 12 / 13f, 4 / 13f];

    private static readonly ChannelShape Fractional = new()
    {
        FrontEnd = FrontEnd.PulseMatched,
        Receivers = 2,
        PulseCorrelation = new[] { 1, 84 / 169f, 12 / 169f },
    };

    public static TheoryData<string> Factors => Vectors.Names("minimum-phase");

    [Theory]
    [MemberData(nameof(Factors))]
    public void The_whitened_channel_is_the_minimum_phase_factor(string name)
    {
        JsonElement vector = Vectors.Case("minimum-phase", name);
        var filter = FrontEndFilter.Create(new(vector.Complexes("taps"), 0.1f), FrontEnd.Whitened, new() { Reach = 1024 });
        Signals.AssertClose(
            vector.Complexes("minimum_phase"), Setups.Run(filter, [0]).Taps[0], vector.Number("zeros_on_circle") > 0 ? 4e-2 : 1e-3);
    }

    [Fact]
    public void Several_senders_come_out_of_the_whitening_filter_in_white_noise()
    {
        var random = new RandomSource(1);
        var filter = FrontEndFilter.Create(new(random.Samples(12), 1) { Shape = new() { Senders = 2, Receivers = 3 } }, FrontEnd.Whitened);
        Complex32[] noise = Setups.Run(filter, random.Samples(60_000)).Samples;
        Signals.AssertClose(
            [1, 0, 0, 0, 0],
            Signals.Make(
                5, lag => noise.Zip(noise[lag..], (first, second) => first * second.Conjugate()).Aggregate(Complex32.Add) / noise.Length),
            0.02);
    }

    [Fact]
    public void The_zero_forcing_filter_leaves_no_interference_and_the_shortening_filter_its_target()
    {
        var sent = new Transmission(Constellation.Qam16, Setups.Complex, 0, 300);
        Complex32[] symbols = Constellation.Qam16.Map(sent.Bits), target = [0.8f, new(0, 0.6f)];
        Complex32[] Filter(FrontEnd frontEnd) =>
            Setups.Run(FrontEndFilter.Create(new(sent.Taps, 0), frontEnd, new() { Target = target }), sent.Samples).Samples[..300];
        Signals.AssertClose(symbols, Filter(FrontEnd.ZeroForced), 1e-3);
        Signals.AssertClose(Signals.Convolve(symbols, target)[..300], Filter(FrontEnd.Shortened), 1e-3);
    }

    [Fact]
    public void The_least_squares_target_beats_a_fixed_one()
    {
        var sent = new Transmission(Constellation.Bpsk, Setups.Mixed, 0.1f, 20_000);
        DetectorOptions fitted = Parse("truncated-mlse") with { Memory = 1 }, given = Parse("truncated-mlse") with { Target = [1, 0.2f] };
        Assert.InRange(sent.Errors(fitted), sent.Errors(Parse("mlse")), sent.Errors(given));
    }

    [Theory]
    [InlineData("fractional-mlse", null)]
    [InlineData("fractional-ungerboeck", null)]
    [InlineData("fractional-whitened", null)]
    [InlineData("mlse", null)]
    [InlineData("dfse", FrontEnd.PulseWhitened)]
    [InlineData("zf-dfse", FrontEnd.PulseZeroForced)]
    [InlineData("zf-dfse", FrontEnd.ZeroForced)]
    [InlineData("bc-mf-dfse", FrontEnd.PulseMatched)]
    [InlineData("zf-m-algorithm", FrontEnd.PulseZeroForced)]
    [InlineData("bc-mf-m-algorithm", FrontEnd.PulseMatched)]
    public void Behind_the_pulses_filter_every_form_finds_the_sequence_of_mlse_on_the_raw_samples(string algorithm, FrontEnd? frontEnd)
    {
        // A silent stretch at each end leaves room for all of the pulse.
        var random = new RandomSource(5);
        byte[] bits = random.Bits(400);
        Complex32[] paths = [0.6f, new(0.3f, 0.4f), -0.5f, new(0, 0.3f)], response = Signals.Convolve(paths, Pulse);
        Complex32[] raw = Signals.Convolve(Stuff(Constellation.Qpsk.Map(bits)), response)[..404].Plus(random.Samples(404, 0.3));
        float[] best = new Detector(Constellation.Qpsk, new(response, 0.3f) { Shape = new() { Receivers = 2 } }, Parse("mlse"))
            .Detect(raw, FrameEdge.Silence, FrameEdge.Silence);
        Assert.NotEqual(0, Setups.Errors(bits, best));

        var detector =
            new Detector(Constellation.Qpsk, new(paths, 0.3f) { Shape = Fractional }, Parse(algorithm) with { FrontEnd = frontEnd });
        Assert.Equal(best, detector.Detect(Match(raw), FrameEdge.Silence, FrameEdge.Silence));
        Assert.Null(detector.Warning);
    }

    [Theory]
    [InlineData("fractional-mlse")]
    [InlineData("fractional-ungerboeck")]
    public void On_paths_that_change_with_every_symbol_it_finds_the_brute_force_sequence(string algorithm)
    {
        const int Symbols = 9, Steps = Symbols + 2;
        for (ulong seed = 0; seed < 6; seed++)
        {
            var random = new RandomSource(seed);
            Complex32[][] paths = Signals.Make(Steps, _ => random.Samples(4, 0.25));
            Complex32[] Send(byte[] bits)
            {
                Complex32[] stuffed = [.. Stuff(Constellation.Bpsk.Map(bits)), 0, 0, 0, 0];
                return Signals.Convolve(Signals.Make(2 * Steps, t => Signals.Convolve(stuffed[..(t + 1)], paths[t / 2])[t]), Pulse);
            }

            Complex32[] raw = Send(random.Bits(Symbols)).Plus(random.Samples((2 * Steps) + 2, 1)), matched = Match(raw);
            var detector = new Detector(Constellation.Bpsk, new(paths[0], 1) { Shape = Fractional }, Parse(algorithm));
            float[] decisions = new float[Symbols];
            detector.Reset(FrameEdge.Silence);
            for (int step = 0; step < Symbols; step++)
            {
                detector.SetChannel(new(paths[step], 1));
                detector.Process(matched.AsSpan(2 * step, 2), [], decisions);
            }

            paths[^1] = paths[^2] = paths[Symbols - 1];
            detector.Finish(matched.AsSpan(2 * Symbols, 4), FrameEdge.Silence, decisions);
            Assert.Equal(
                BruteForce.Enumerate(Symbols, bits => -Send(bits).Zip(raw, Complex32.Subtract).Power()).MaxBy(entry => entry.Score).Bits,
                decisions.Select(sign => (byte)(sign < 0 ? 1 : 0)));
        }
    }

    [Fact]
    public void The_error_rate_of_fractional_mlse_is_flat_over_the_sampling_phase()
    {
        // Four samples a symbol stand for the air, and the sampler takes the even or the odd ones.
        var random = new RandomSource(6);
        var pulse = SdrBlocks.Core.Modulation.Pulse.RootRaisedCosine(0.8);
        byte[] bits = random.Bits(6000);
        Complex32[] shape = Signals.Make(49, i => (Complex32)(pulse.At((i - 24) / 4.0) / 2));
        Complex32[] air = Signals.Convolve(Stuff(Stuff(Constellation.Bpsk.Map(bits))), Signals.Convolve(shape, [0.8f, 0, 0, 0, 0.6f]));
        Complex32[] matched = Signals.Convolve(air.Plus(random.Samples(air.Length, 0.4)), shape);
        int[] errors = Signals.Make(4, phase =>
        {
            // Between the samples, each path is as many as interpolate it.
            static double Kernel(double t) =>
                SdrBlocks.Core.Modulation.Pulse.Sinc(t) * Math.Pow(Math.Cos(Math.Min(Math.Abs(t), 4) * Math.PI / 8), 2);
            Complex32[] paths =
                Signals.Make(11, j => (Complex32)((0.8 * Kernel(j - 4 + (phase / 2.0))) + (0.6 * Kernel(j - 6 + (phase / 2.0)))));
            var detector =
                new Detector(Constellation.Bpsk, new(paths, 0.4f) { Shape = ChannelShape.OfPulse(pulse, 2) }, Parse("fractional-mlse"));
            return Setups.Errors(bits, detector.Detect(Signals.Make(2 * bits.Length, i => matched[40 + phase + (2 * i)])));
        });
        Assert.All(errors, count => Assert.InRange(count, 0.9 * errors[0], 1.1 * errors[0]));
        Assert.InRange(errors[0], 100, 300);
    }

    [Fact]
    public void A_pulse_with_a_null_gets_a_warning_from_the_whitener_and_a_refusal_from_the_zero_forcer()
    {
        ChannelShape shape = ChannelShape.OfPulse(SdrBlocks.Core.Modulation.Pulse.RootRaisedCosine(0.35), 2);
        Detector Make(DetectorOptions options) => new(Constellation.Bpsk, new([1, 0.5f], 0.1f) { Shape = shape }, options);
        Assert.Contains("null", Make(Parse("fractional-whitened")).Warning);
        Assert.Contains(
            "null", Assert.ThrowsAny<ArgumentException>(() => Make(Parse("zf-dfse") with { FrontEnd = FrontEnd.PulseZeroForced })).Message);
    }

    private static Complex32[] Stuff(Complex32[] symbols) => [.. symbols.SelectMany(symbol => new[] { symbol, 0 })];

    private static Complex32[] Match(Complex32[] raw) => Signals.Convolve(raw, [.. Pulse.Reverse()])[2..];
}
