using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Synchronization;

namespace SdrBlocks.Tests.Core;

public sealed class EstimationTests
{
    private const int Taps = 5, Samples = 100, Trials = 400;
    private const double Noise = 0.05;

    private readonly RandomSource _random = new(1);
    private readonly ChannelEstimator _estimator = new(Samples, Taps);

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    public void The_error_is_near_the_least_squares_bound_and_the_noise_is_unbiased(int unknown)
    {
        (double Error, double Noise)[] trials = Signals.Make(Trials, _ =>
        {
            (Complex32[] taps, Complex32[] symbols, Complex32[] samples) = Draw();
            ChannelFit fit = _estimator.Estimate(
                samples, [.. symbols.Select((symbol, i) => i < unknown ? 0 : symbol)],
                    [.. symbols.Select((_, i) => i < unknown ? 1f : 0f)], ChannelPrior.Flat(Taps));
            return (Taps * fit.Taps.ToArray().Zip(taps, Complex32.Subtract).Power(), (double)fit.NoiseVariance);
        });
        Assert.InRange(trials.Average(trial => trial.Error) / (Noise * Taps / (Samples - unknown)), 0.85, 1.2);
        Assert.Equal(1, trials.Average(trial => trial.Noise) / Noise, 0.05);
    }

    [Fact]
    public void The_carrier_offset_is_found_as_precisely_as_stated()
    {
        const double Offset = 3e-4;
        double[] normalised = Signals.Make(Trials, _ =>
        {
            (Complex32[] _, Complex32[] symbols, Complex32[] samples) = Draw();
            Mixer.Rotate(samples, 0, Offset);
            ChannelFit fit = _estimator.Estimate(samples, symbols, new float[symbols.Length], ChannelPrior.Flat(Taps));
            return Math.Pow(fit.Frequency - Offset, 2) * fit.FrequencyPrecision;
        });
        Assert.InRange(normalised.Average(), 0.7, 1.3);
    }

    [Fact]
    public void Noise_alone_fits_no_more_often_than_stated()
    {
        double[] chances = Signals.Make(2000, _ =>
            _estimator.Estimate(_random.Samples(Samples), Draw().Symbols, new float[Samples + Taps - 1], ChannelPrior.Flat(Taps))
                .ChanceInNoise());
        Assert.InRange(chances.Count(chance => chance < 0.05), 50, 130);
    }

    [Fact]
    public void A_learnt_prior_lowers_the_error()
    {
        var statistics = new ChannelStatistics(Taps);
        double Error(Func<ChannelPrior> prior) => Signals.Make(Trials, _ =>
        {
            (Complex32[] taps, Complex32[] symbols, Complex32[] samples) = Draw([0.1f, 0.8f, new(0, 0.6f), 0, 0]);
            ChannelFit fit = _estimator.Estimate(samples.Plus(_random.Samples(Samples)), symbols, new float[symbols.Length], prior());
            double error = fit.Taps.ToArray().Zip(taps, Complex32.Subtract).Power();
            statistics.Add(_estimator.Estimate(samples, symbols, new float[symbols.Length], ChannelPrior.Flat(Taps)));
            return error;
        }).Average();
        double flat = Error(() => ChannelPrior.Flat(Taps));
        Assert.InRange(Error(statistics.Prior) / flat, 0, 0.6);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 2e-3)]
    public void The_statistics_learn_how_many_paths_there_are_and_how_fast_they_drift(int paths, double drift)
    {
        var statistics = new ChannelStatistics(Taps);
        Complex32[][] shapes = Signals.Make(paths, path => Signals.Make(Taps, tap => tap - path is 0 or 1 ? Mixer.Phasor(0.3 * tap) : 0));
        double[] drifts = Signals.Make(Trials, _ =>
        {
            Complex32[] symbols = Draw().Symbols, samples = _random.Samples(Samples, Noise);
            foreach (Complex32[] shape in shapes)
            {
                (Complex32 gain, Complex32 slope) = (_random.Noise(1), _random.Noise(1) * (float)drift);
                samples = samples.Plus(
                    [.. Signals.Convolve(symbols, shape)[(Taps - 1)..].Select((value, n) => value * (gain + (slope * (n - 50))))]);
            }

            statistics.Add(_estimator.Estimate(samples, symbols, new float[symbols.Length], ChannelPrior.Flat(Taps)));
            return (double)statistics.Prior().Drift;
        });
        Assert.Equal(paths, statistics.Prior().Rank);
        Assert.Equal(drift, drifts.Average(), 3e-4);
        Assert.Equal(1, statistics.Energy / (2 * paths), 0.35);
    }

    [Fact]
    public void The_clock_tracker_learns_the_rate_and_coasts_on_it()
    {
        const double TrueLength = 1000 * (1 + 80e-6);
        var clock = new ClockTracker(0, 1000, 50e-6, 1);
        for (int frame = 10; frame <= 2000; frame += 10)
        {
            clock.Update(frame, (frame * TrueLength) + _random.Noise(2).Real - clock.PositionOf(frame));
        }

        Assert.Equal(2500 * TrueLength, clock.PositionOf(2500), 1.0);
    }

    [Fact]
    public void The_burst_receiver_serves_another_protocol_and_gains_by_iterating()
    {
        var code = new FrameCode(
            104,
            new(Crc.Named("CRC-24/BLE")),
            new(ConvolutionalCode.Octal(23, 35)),
            Termination.Truncated,
            Interleaver.Random(256, seed: 1));
        BurstLayout layout = new BurstLayout(Constellation.Qpsk).Data(32).Known(_random.Bits(32)).Data(32);
        var format = new BurstFormat(Constellation.Qpsk, code, Segments: 2, layout.Symbols, Taps: 3);
        Complex32[] Send(byte[] coded)
        {
            byte[] bits = new byte[2 * layout.Symbols];
            layout.Assemble(coded, bits);
            Complex32 turn = Mixer.Phasor(_random.Uniform());
            return Signals.Convolve(Constellation.Qpsk.Map(bits), [0.407f * turn, 0.815f * turn, 0.407f * turn])
                .Plus(_random.Samples(format.SegmentSamples, 0.2));
        }

        byte[][] payloads = Signals.Make(100, _ => Bits.Pack(_random.Bits(104)));
        BurstSignal[] bursts = [.. payloads.Select(
            payload => new BurstSignal(code.Encode(payload).Chunk(128).SelectMany(Send).ToArray(), layout, ChannelPrior.Flat(3)))];
        int Lost(int iterations)
        {
            BurstResult[] results =
                [.. bursts.Cast<IBurstSignal>().Select(new BurstReceiver(format, new() { Iterations = iterations }).Decode)];
            Assert.All(results.Zip(payloads).Where(pair => pair.First.Ok), pair => Assert.Equal(pair.Second, pair.First.Payload));
            Assert.Equal(7, results.Average(result => result.SnrDb), 1.0);
            return results.Count(result => !result.Ok);
        }

        Assert.InRange(Lost(1), 25, 90);
        Assert.InRange(Lost(6), 0, 10);
    }

    private (Complex32[] Taps, Complex32[] Symbols, Complex32[] Samples) Draw(Complex32[] shape = null)
    {
        Complex32 turn = Mixer.Phasor(_random.Uniform());
        Complex32[] taps = shape?.Select(tap => tap * turn).ToArray() ?? _random.Samples(Taps, 1.0 / Taps);
        Complex32[] symbols = Constellation.Qpsk.Map(_random.Bits(2 * (Samples + Taps - 1)));
        return (taps, symbols, Signals.Convolve(symbols, taps)[(Taps - 1)..].Plus(_random.Samples(Samples, Noise)));
    }
}
