using SdrBlocks.Core.Blind;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Tests.Core;

public sealed class BlindTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_ridge_is_the_best_of_all_paths(bool isCyclic)
    {
        const int Columns = 16, Rows = 4;
        (var random, var moves) = (new Random(1), new RidgeMoves(2, 0.4f, 3));
        for (int trial = 0; trial < 10; trial++)
        {
            float[] scores = Signals.Make(Rows * Columns, _ => 6 * random.NextSingle());
            float Cost(int distance) => Math.Min(3, distance <= 2 ? 0.4f * distance * distance : 3);
            float Total(int[] path) => path.Select((column, row) => scores[(row * Columns) + column]).Sum() - path
                .Zip(path[1..], (from, to) => Math.Abs(to - from)).Sum(step => Cost(isCyclic ? Math.Min(step, Columns - step) : step));
            float best =
                Enumerable.Range(0, 1 << 16).Max(digits => Total([digits & 15, (digits >> 4) & 15, (digits >> 8) & 15, digits >> 12]));
            Assert.Equal(best, Total([.. new Ridge().Find([.. scores], Columns, moves, isCyclic)]), 1e-4f);
        }
    }

    [Fact]
    public void The_learnt_whitener_reaches_the_error_of_the_best_decision_feedback_equaliser()
    {
        const int Symbols = 20_000;
        const double Noise = 0.1;
        (float[] taps, var random) = ([0.4f, 0.8f, 0.4f], new RandomSource(1));
        float[] symbols = Signals.Make(Symbols, _ => 1f - (2 * random.Below(2)));
        Complex32[] samples = Signals.Make(2 * Symbols, n => (Complex32)(random.Noise(2 * Noise).Real
            + (n % 2 == 1 ? 0 : taps.Select((tap, delay) => tap * symbols.ElementAtOrDefault((n / 2) + 1 - delay)).Sum())));
        var whitener = new LearntWhitener(isComplex: false);
        whitener.Fit(samples, symbols, 10..^10);

        // Salz's (1973) geometric mean over the spectrum.
        double best = Math.Exp(
            -Enumerable.Range(0, 999).Average(i => Math.Log(1 + (Math.Pow(0.8 + (0.8 * Math.Cos(i * Math.PI / 999)), 2) / Noise))));
        Assert.InRange(whitener.Noise, 0.97 * best, 1.04 * best);
        float[] residuals = whitener.Residuals.ToArray();
        Assert.InRange(residuals.Zip(residuals[1..], (one, next) => one * next).Average() / whitener.Noise, -0.03, 0.03);
    }

    [Fact]
    public void Guesses_come_in_the_order_of_their_chance_and_stop_where_that_is_small()
    {
        float[] llrs = [9, -0.5f, 14, 1.2f, -20, 2.6f, -3.5f, 8, 30, -11], guess = [.. llrs];
        double Chance(float[] word) => word.Zip(llrs, (one, llr) => 1 / (1 + Math.Exp(-Math.Sign(one) * llr))).Aggregate((a, b) => a * b);
        float[][] expected =
            [.. Enumerable.Range(1, 1023).Select(flips => llrs.Select((llr, n) => (flips >> n & 1) == 1 ? -llr : llr).ToArray())
            .Where(word => Chance(word) > Guesser.LeastChance).OrderByDescending(Chance)];
        (var guesser, List<float[]> given) = (new Guesser(), []);
        for (guesser.Plan(guess, 100); guesser.Next(guess);)
        {
            given.Add([.. guess]);
        }

        Assert.InRange(expected.Length, 4, 15);
        Assert.Equal(expected, given);
    }

    [Theory]
    [InlineData(Keying.Phase)]
    [InlineData(Keying.Frequency)]
    public void A_carrier_is_followed_beside_a_strong_spur(Keying keying)
    {
        const int Symbols = 2800, Rate = 24;
        (var random, var band) = (new RandomSource(1), new Band(new(keying, 1200) { MaxOffsetHz = 10e3 }, 1200 * Rate, isReal: false));
        SymbolModulation modulation = keying == Keying.Phase
            ? new LinearModulation(Constellation.Bpsk, Pulse.RootRaisedCosine(0.35))
            : new FskModulation(0.7, 0.5);
        var samples = new Complex32[Symbols * Rate];
        modulation.Synthesize(Signals.Make(Symbols, _ => (Complex32)(1f - (2 * random.Below(2)))), 0, 1.0 / Rate, samples);
        double Hertz(double time) => -7000 + (200 * time);
        samples = [.. samples.Select((sample, n) => (sample * Mixer.Phasor(Hertz(n / 2.0 / 28_800) * n / 28_800))
            + random.Noise(Rate / 3.0) + Mixer.Phasor(0.1 * n))];
        CarrierSearch search =
            keying == Keying.Phase ? new MirrorSearch(band) : new PowerSearch(Rate, 1200, band.MaxOffset, band.Edge, [0.6, 1, 2]);
        double[] path = [.. search.Find(samples)];
        Assert.All(Enumerable.Range(2, 20), tenth => Assert.Equal(
            Hertz(tenth / 10.0), 1200 * search.FrequencyAt(path, 2880 * tenth), keying == Keying.Phase ? 6.0 : 60.0));
    }
}
