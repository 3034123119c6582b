using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Gains;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Core;

public sealed class GainEstimatorTests
{
    private const int Length = 8192;

    [Theory]
    [InlineData("bpsk", 0.01, 3, 0)]
    [InlineData("qpsk", 0.004, 10, 0)]
    [InlineData("8psk", 0.05, 20, 0)]
    [InlineData("16qam", 0.02, 22, 500)]
    public void It_finds_fading_its_spread_and_the_noise(string modulation, double doppler, double snrDb, int spacing)
    {
        (GainFit fit, double power) = Fit(modulation, random => new RayleighFading(doppler, random).Fill, snrDb, spacing, 0, run: 16);
        Assert.True(fit.Statistics.Fades);
        Assert.Equal(1, fit.Statistics.Doppler / doppler, 0.2);
        Assert.Equal(0, 10 * Math.Log10(fit.Amplitude * fit.Amplitude / power), 0.4);
        Assert.Equal(-snrDb, 10 * Math.Log10(fit.NoiseVariance / 1e-4), 1.0);
    }

    [Theory]
    [InlineData("bpsk", 6, 0, 0)]
    [InlineData("qpsk", 3, 8, 0)]
    [InlineData("8psk", 2, 15, 0)]
    [InlineData("16qam", 2, 14, 0)]
    [InlineData("8psk", 4, 4, 10)]
    public void It_finds_phase_noise_the_offset_and_the_noise(string modulation, double degrees, double snrDb, int pilots)
    {
        (GainFit fit, _) = Fit(modulation, random => new WanderingPhase(degrees, random, offset: 0.003).Fill, snrDb, pilots, 0.008);
        Assert.False(fit.Statistics.Fades);
        Assert.Equal(1, double.RadiansToDegrees(fit.Statistics.PhaseStepRadians) / degrees, 0.3);
        Assert.Equal(0.003, fit.Offset, 6e-4);
        Assert.Equal(snrDb, 10 * Math.Log10(fit.Amplitude * fit.Amplitude / fit.NoiseVariance), 1.0);
    }

    [Fact]
    public void In_fading_the_offset_is_the_middle_of_the_spectrum_and_not_one_of_its_peaks() => Assert.All([0, 8], pilots =>
        Assert.Equal(0, Fit("qpsk", random => new RayleighFading(0.01, random).Fill, 12, pilots, 0.015).Fit.Offset, 0.002));

    [Fact]
    public void What_is_given_stays_and_bad_samples_give_a_finite_fit_without_allocating()
    {
        var hints = new GainHints { Statistics = GainStatistics.Fading(0.02), NoiseVariance = 0.25 };
        Complex32[] samples = new RandomSource(1).Samples(1000);
        GainFit fit = new GainEstimator(Constellation.Qpsk, 1000, hints).Estimate(samples);
        Assert.Equal((hints.Statistics, 0.25f), (fit.Statistics, fit.NoiseVariance));
        Assert.Equal(Math.Sqrt(samples.Power() - 0.25), fit.Amplitude, 1e-3);

        var estimator = new GainEstimator(Constellation.Qpsk, 1000);
        Assert.Equal(0, Signals.SteadyAllocation(() => estimator.Estimate(samples, samples, 0.01)));
        (samples[3], samples[9]) = (Complex32.NaN, float.PositiveInfinity);
        Assert.All([samples, new Complex32[1000], samples[..20], []], bad => Assert.True(
            estimator.Estimate(bad, bad, 0.01)
                is { Amplitude: >= 0 and < 1e13f, NoiseVariance: > 0 and < 1e26f, Offset: >= -0.01 and <= 0.01 }));
    }

    /// <summary>The signal is 40 dB below unit power. Also returns the power that it had in this run.</summary>
    private static (GainFit Fit, double Power) Fit(
        string modulation, Func<RandomSource, Action<Span<Complex32>>> channel, double snrDb, int pilots, double maxOffset, int run = 1)
    {
        (var constellation, var random, var gains) = (Constellation.Parse(modulation), new RandomSource(1), new Complex32[Length]);
        channel(random)(gains);
        Complex32[] symbols = constellation.Map(random.Bits(Length * constellation.BitsPerSymbol));
        Complex32[] clean = [.. symbols.Zip(gains, (symbol, gain) => symbol * gain * 0.01f)];
        Complex32[] means = pilots == 0 ? [] : [.. symbols.Select((symbol, n) => n % pilots < run ? symbol : 0)];
        Complex32[] samples = clean.Plus(random.Samples(Length, 1e-4 * Math.Pow(10, -snrDb / 10)));
        return (new GainEstimator(constellation, Length).Estimate(samples, means, maxOffset), clean.Power());
    }
}
