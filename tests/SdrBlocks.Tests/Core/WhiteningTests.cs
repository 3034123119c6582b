using System.Text.Json;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

public sealed class WhiteningTests
{
    private static readonly Complex32[] MixedPhase = [new(0.35f, 0.28f), new(-0.52f, 0.55f), new(0.18f, -0.44f)];

    public static TheoryData<string> Cases => Vectors.Names("minimum-phase");

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_minimum_phase_form_meets_the_vectors(string name)
    {
        JsonElement vector = Vectors.Case("minimum-phase", name);
        Signals.AssertClose(
            vector.Complexes("minimum_phase"),
            MinimumPhase.Of(vector.Complexes("taps")),
            vector.Number("zeros_on_circle") > 0 ? 1e-2 : 1e-4);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_output_is_the_stated_channel_within_the_stated_noise_even_without_noise_at_a_null(string name)
    {
        Complex32[] taps =
            Vectors.Case("minimum-phase", name).Complexes("taps"), symbols = Constellation.Qpsk.Map(new RandomSource(1).Bits(8000));
        var filter = new WhiteningFilter(taps.Length);
        ChannelEstimate channel = filter.SetChannel(taps, 0, 0);
        Complex32[] output = FilterTests.Run(filter, Signals.Convolve(symbols, taps));
        Assert.InRange(
            output.Zip(Signals.Convolve(symbols, channel.Taps.ToArray()), Complex32.Subtract).Power(), 0, 2 * channel.NoiseVariance);
        Assert.InRange(channel.NoiseVariance, 0, 0.03 * taps.Length * taps.Power());
    }

    [Fact]
    public void In_little_noise_the_filter_gives_the_minimum_phase_channel() =>
        Signals.AssertClose(
            Vectors.Case("minimum-phase", "complex-3").Complexes("minimum_phase"),
            new WhiteningFilter(3).SetChannel(MixedPhase, 0, 0).Taps.ToArray(),
            1e-3);

    [Fact]
    public void Two_matched_samples_a_symbol_become_one_in_white_noise()
    {
        var random = new RandomSource(2);
        var pulse = Pulse.RootRaisedCosine(0.35);
        Complex32[] symbols = Constellation.Qpsk.Map(random.Bits(80_000)), paths = [0.5f, new(0, 0.4f), 0.6f, 0, -0.4f];
        Complex32[] signal = Signals.Convolve(FilterTests.Run(new Resampler(ImpulseResponse.Of(pulse, 1), 0.5), symbols), paths)[1..];
        Complex32[] matched = FilterTests.Run(new FirFilter(pulse.MatchedTaps(2)), signal.Plus(random.Samples(signal.Length, 2 * 0.05)));

        var filter = new WhiteningFilter(6, 2, pulse);
        ChannelEstimate channel = filter.SetChannel(paths, precursors: 1, 0.05f);
        Complex32[] noise =
            [.. FilterTests.Run(filter, matched).Zip(Signals.Convolve(symbols, channel.Taps.ToArray()), Complex32.Subtract)];
        Assert.Equal(1, noise.Power() / channel.NoiseVariance, 0.03);
        Assert.All(Enumerable.Range(1, 8), lag => Assert.InRange(
            noise.Zip(noise.Skip(lag), (early, late) => early.Conjugate() * late).Aggregate(Complex32.Add)
                .Magnitude / noise.Length / noise.Power(), 0, 0.02));
    }

    [Theory]
    [InlineData("bpsk")]
    [InlineData("16qam")]
    public void Detection_behind_the_filter_loses_nothing(string modulation)
    {
        var random = new RandomSource(3);
        var constellation = Constellation.Parse(modulation);
        Complex32[] samples = Signals.Convolve(constellation.Map(random.Bits(1200)), MixedPhase).Plus(random.Samples(1200, 0.3));
        var exact = new DetectorOptions { Semiring = Semiring.LogSum };
        float[] direct = new Detector(constellation, new(MixedPhase, 0.3f), exact).Detect(samples);

        var filter = new WhiteningFilter(3);
        var detector = new Detector(constellation, filter.SetChannel(MixedPhase, 0, 0.3f), exact);
        Signals.AssertClose(direct[200..1000].Select(llr => (double)llr), detector.Detect(FilterTests.Run(filter, samples))[200..1000]);
    }

    [Fact]
    public void A_new_channel_holds_from_its_own_symbol_although_the_filter_looks_ahead()
    {
        var filter = new WhiteningFilter(1);
        var output = new Complex32[filter.MaxOutput(20)];
        filter.SetChannel([1], 0, 0);
        int written = filter.Process(Signals.Make(10, _ => Complex32.One), output);
        filter.SetChannel([Complex32.ImaginaryOne], 0, 0);
        written += filter.Process(Signals.Make(10, _ => Complex32.ImaginaryOne), output.AsSpan(written));
        Signals.AssertClose(Signals.Make(20, _ => Complex32.One), output[..(written + filter.Finish(output.AsSpan(written)))], 1e-3);
    }
}
