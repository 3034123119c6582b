using MathNet.Numerics.LinearAlgebra;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Core;

/// <summary>The burst receiver's options for hard channels, on a protocol that is not GSM.</summary>
public sealed class InterferenceTests
{
    private const int Taps = 6, Bursts = 40;

    private static readonly FrameCode Code =
        new(96, new(Crc.Named("CRC-32/ISO-HDLC")), new(ConvolutionalCode.Octal(23, 35)), Termination.Truncated, Interleaver.Random(256, 1));

    private static readonly BurstLayout Layout = LayoutOf("0x4b84bb12"), Rival = LayoutOf("0x4b95b953");
    private static readonly BurstFormat Format = new(Constellation.Bpsk, Code, Segments: 1, Layout.Symbols, Taps);

    private readonly RandomSource _random = new(1);

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void The_whitener_is_the_weighted_least_squares_predictor_of_i_and_q(int order)
    {
        const int Length = 300;
        Complex32[] noise = Interferer(Length).Plus(_random.Samples(Length, 0.05)), whitened = new Complex32[Length];
        float[] weights = Signals.Make(Length, _ => (float)_random.Uniform());
        var whitener = new WidelyLinearWhitener(Length);
        whitener.Fit(noise, weights, order, 1e-6);
        whitener.Apply(noise, whitened);

        // I is predicted from the past, and Q from the past and I.
        double[] parts = [.. ComplexSpan.Floats(noise.AsSpan()).ToArray().Select(part => (double)part)];
        for (int axis = 0; axis < 2; axis++)
        {
            var rows = Matrix<double>.Build.Dense(
                Length - order, (2 * order) + axis + 1, (n, column) => Math.Sqrt(weights[n + order]) * parts[(2 * n) + column]);
            Vector<double> error = rows.Column(rows.ColumnCount - 1);
            if (rows.ColumnCount > 1)
            {
                Matrix<double> past = rows.RemoveColumn(rows.ColumnCount - 1);
                error -= past * past.QR().Solve(error);
            }

            double deviation = error.L2Norm() * Math.Sqrt(2 / weights[order..].Sum());
            Signals.AssertClose(
                error.Select((value, n) => value / Math.Sqrt(weights[n + order]) / deviation),
                whitened[order..].Select(value => axis == 0 ? value.Real : value.Imaginary),
                2e-3);
        }
    }

    [Fact]
    public void Whitening_estimates_the_half_of_a_channel_that_a_stronger_interferer_leaves_free()
    {
        const int Length = 150;
        var estimator = new ChannelEstimator(Length, Taps);
        double Error(int whitening) => Signals.Make(Bursts, _ =>
        {
            (Complex32[] taps, Complex32[] symbols) =
                (_random.Samples(Taps, 0.1 / Taps), Constellation.Bpsk.Map(_random.Bits(Length + Taps - 1)));
            Complex32[] samples = Signals.Convolve(symbols, taps)[(Taps - 1)..].Plus(Constellation.Bpsk.Map(_random.Bits(Length)))
                .Plus(_random.Samples(Length, 1e-3));
            Complex32 turn = Mixer.Phasor(_random.Uniform());
            ChannelFit fit = estimator.Estimate(
                [.. samples.Select(sample => sample * turn)], symbols,
                new float[symbols.Length], ChannelPrior.Flat(Taps), whitening: whitening);
            return fit.Taps.ToArray().Zip(taps, (found, tap) => Math.Pow(((found / turn) - tap).Imaginary, 2)).Sum();
        }).Average();
        Assert.InRange(Error(2) / (Taps * 0.5e-3 / Length), 0.7, 3);
    }

    [Fact]
    public void Whitening_decodes_under_an_interferer_and_costs_nothing_in_white_noise()
    {
        (byte[], Complex32[])[] jammed = Send(0.01, samples => samples.Plus([.. Interferer(samples.Length).Select(value => 2 * value)]));
        Assert.InRange(Lost(jammed, new()), 30, Bursts);
        Assert.InRange(Lost(jammed, new() { Whitening = 3, Taps = 6 }), 0, 6);
        (byte[], Complex32[])[] noisy = Send(1);
        Assert.InRange(Lost(noisy, new() { Whitening = 3 }), 0, Lost(noisy, new()));
    }

    [Fact]
    public void A_list_saves_frames_and_says_so()
    {
        (byte[] Payload, Complex32[] Samples)[] bursts = Send(1.15);
        int lost = Lost(bursts, new());
        Assert.InRange(lost, 10, Bursts);
        Assert.InRange(Lost(bursts, new() { List = 128 }), 0, lost * 2 / 3);
        BurstResult[] results = Decode(bursts, new() { List = 128 });
        Assert.Contains(results, result => result.Guessed > 0);
        Assert.All(results.Where(result => !result.Ok), result => Assert.Equal(4 * (128 + 1), result.Checks));
    }

    [Fact]
    public void The_detector_grows_only_as_far_as_the_channel_needs()
    {
        int Longest(Complex32[] taps)
        {
            var equalizer = new SegmentEqualizer(Format, new() { Taps = 64, Residue = 0.5f });
            Complex32[] samples = Send(0.01, taps: taps)[0].Samples;
            equalizer.Equalize(new(samples, Layout, ChannelPrior.Flat(Taps)), 0, false, new float[256], new float[256], new double[1]);
            return equalizer.Delays;
        }

        Assert.Equal((2, 3, 6), (Longest([0, 0, 1, 0, 0, 0]), Longest([0, 0.6f, 0, 0.8f, 0, 0]), Longest([0.6f, 0, 0, 0, 0, 0.8f])));
    }

    [Fact]
    public void A_drifting_prior_follows_a_channel_that_turns_within_the_burst()
    {
        const double Turn = 1.8e-3;
        (byte[], Complex32[])[] bursts = Send(0.25, samples =>
        {
            Mixer.Rotate(samples, 0, Turn);
            return samples;
        });
        Assert.InRange(Lost(bursts, new()), 20, Bursts);
        Assert.InRange(Lost(bursts, new(), prior: ChannelPrior.Flat(Taps).Drifting(Math.PI * Turn)), 0, 5);
    }

    [Fact]
    public void A_rivals_frame_is_not_taken_for_ones_own()
    {
        BurstFormat wary = Format with { Rivals = [Layout, Rival] };
        (byte[], Complex32[])[] foreign = Send(0.02, layout: Rival);
        Assert.InRange(Lost(foreign, new()), 0, 10);
        Assert.Equal(Bursts, Lost(foreign, new(), wary));
        Assert.Equal(0, Lost(Send(0.2), new(), wary));
    }

    [Fact]
    public void Silence_gives_no_lead_over_a_rival_and_needs_none_over_ones_own_layout()
    {
        float[] silence = new float[Layout.Symbols];
        Assert.True(Layout.Against(Rival, silence) is (0, > 0));
        Assert.Equal((0, 0), Layout.Against(Layout, silence));
    }

    [Fact]
    public void Whitening_is_refused_for_complex_symbols() => Assert.Contains(
        "real symbols",
        Assert.Throws<ArgumentException>(
            () => new BurstReceiver(Format with { Constellation = Constellation.Qpsk }, new() { Whitening = 1 }))
            .Message);

    private static BurstLayout LayoutOf(string training) =>
        new BurstLayout(Constellation.Bpsk).Data(128).Known(Bits.Parse(training)).Data(128);

    private static BurstResult[] Decode(
        (byte[] Payload, Complex32[] Samples)[] bursts, BurstReceiverOptions options, BurstFormat format = null, ChannelPrior prior = null)
    {
        var receiver = new BurstReceiver(format ?? Format, options);
        BurstResult[] results =
            [.. bursts.Select(burst => receiver.Decode(new BurstSignal(burst.Samples, Layout, prior ?? ChannelPrior.Flat(Taps))))];
        Assert.All(results.Zip(bursts).Where(pair => pair.First.Ok), pair => Assert.Equal(pair.Second.Payload, pair.First.Payload));
        return results;
    }

    private static int Lost(
        (byte[], Complex32[])[] bursts, BurstReceiverOptions options, BurstFormat format = null, ChannelPrior prior = null) =>
        Decode(bursts, options, format, prior).Count(result => !result.Ok);

    private (byte[] Payload, Complex32[] Samples)[] Send(
        double noise, Func<Complex32[], Complex32[]> disturb = null, Complex32[] taps = null, BurstLayout layout = null) =>
        Signals.Make(Bursts, _ =>
        {
            (byte[] payload, byte[] bits, Complex32 turn) =
                (Bits.Pack(_random.Bits(96)), new byte[Layout.Symbols], Mixer.Phasor(_random.Uniform()));
            (layout ?? Layout).Assemble(Code.Encode(payload), bits);
            Complex32[] samples =
                Signals.Convolve(Constellation.Bpsk.Map(bits), [.. (taps ?? [0, 0.9f, new(0, 0.44f), 0, 0, 0]).Select(tap => tap * turn)]);
            return (payload, (disturb?.Invoke(samples) ?? samples).Plus(_random.Samples(samples.Length, noise)));
        });

    /// <summary>Real symbols of unit power through two paths.</summary>
    private Complex32[] Interferer(int length) => Signals.Convolve(
        Constellation.Bpsk.Map(_random.Bits(length + 1)),
            [0.9f * Mixer.Phasor(_random.Uniform()), 0.44f * Mixer.Phasor(_random.Uniform())])[1..^1];
}
