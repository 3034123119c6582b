using System.Text.Json;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;
using static SdrBlocks.Core.Detectors.DetectorOptions;

namespace SdrBlocks.Tests.Core;

public sealed class PolynomialTests
{
    [Theory]
    [InlineData("phase-bpsk-pilot")]
    [InlineData("phase-8psk-pilot")]
    [InlineData("phase-16qam-pilot")]
    [InlineData("rayleigh-bpsk-pilot")]
    [InlineData("rayleigh-16qam-pilot")]
    [InlineData("rayleigh-16qam-glrt-differs")]
    public void It_meets_the_vectors(string name)
    {
        JsonElement vector = Vectors.Case("noncoherent", name);
        var constellation = new Constellation(Vectors.File("noncoherent").Complexes($"constellations.{vector.Text("modulation")}.points"));
        (int bits, float[] priors) = (constellation.BitsPerSymbol, vector.Floats("prior_llrs"));
        IEnumerable<float> Run(string algorithm, float[] given) => Detect(
            Parse(algorithm), constellation, vector.Text("channel") != "phase", (float)vector.Number("noise_variance"),
            vector.Complexes("received"), [.. Enumerable.Repeat(Llr.Certain, bits), .. given]).Skip(bits);

        Signals.AssertClose(vector.Numbers("glrt.llrs"), [.. Run("polynomial", priors).Zip(priors, (llr, prior) => llr + prior)]);
        Assert.Equal(
            vector.Numbers("glrt.sequence"),
            Run("polynomial-hard", new float[priors.Length]).Chunk(bits)
                .Select(signs => signs.Aggregate(0.0, (label, sign) => (2 * label) + (sign < 0 ? 1 : 0))));
    }

    [Theory]
    [InlineData("bpsk", 9, false)]
    [InlineData("bpsk", 9, true)]
    [InlineData("qpsk", 5, true)]
    [InlineData("8psk", 3, false)]
    [InlineData("16qam", 3, true)]
    public void With_any_priors_it_is_brute_force_and_many_phases_come_close(string modulation, int length, bool fades)
    {
        var constellation = Constellation.Parse(modulation);
        for (int seed = 0; seed < 12; seed++)
        {
            // Real samples of one size make many boundaries coincide.
            var random = new RandomSource((ulong)seed);
            Complex32[] samples = seed % 4 == 0 ? Constellation.Bpsk.Map(random.Bits(length)) : random.Samples(length);
            float[] priors = [.. random.Llrs(length * constellation.BitsPerSymbol).Select((llr, i) => seed % 3 == 0 && i > 0 ? 0 : llr)];
            double[] expected = BruteForce.Extrinsics(BruteForce.Enumerate(priors.Length, bits =>
            {
                Complex32[] symbols = constellation.Map(bits);
                (double match, double energy) = (ComplexSpan.Correlate(symbols, samples).Magnitude, ComplexSpan.Energy(symbols));
                return BruteForce.Prior(bits, priors) + ((fades ? match * match / energy : (2 * match) - energy) / 0.5);
            }), priors, Semiring.MaxLog);

            Signals.AssertClose(expected, Detect(Parse("polynomial"), constellation, fades, 0.5f, samples, priors));
            if (!fades)
            {
                Signals.AssertClose(
                    expected, Detect(Parse("polynomial") with { Samples = 512 }, constellation, fades, 0.5f, samples, priors));
            }
        }
    }

    [Fact]
    public void A_fading_block_that_would_take_hours_is_refused()
    {
        ArgumentException refusal = Assert.ThrowsAny<ArgumentException>(
            () => Detect(Parse("polynomial") with { Window = 1000 }, Constellation.Qpsk, fades: true, 1, [], []));
        Assert.Contains("at most 64 symbols", refusal.Message);
    }

    private static float[] Detect(
        DetectorOptions options, Constellation constellation, bool fades, float noise, Complex32[] samples, float[] priors)
    {
        var shape = new ChannelShape { Gain = fades ? GainStatistics.Fading(0) : GainStatistics.Phase() };
        float[] llrs = new float[priors.Length];
        new Detector(constellation, new([1], noise) { Shape = shape }, options).Detect(samples, priors, llrs);
        return llrs;
    }
}
