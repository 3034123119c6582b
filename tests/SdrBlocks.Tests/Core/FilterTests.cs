using System.Numerics;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Core;

public sealed class FilterTests
{
    internal static Complex32[] Run(StreamFilter filter, Complex32[] input)
    {
        var output = new Complex32[filter.MaxOutput(input.Length)];
        int written = filter.Process(input, output);
        return output[..(written + filter.Finish(output.AsSpan(written)))];
    }

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(7, 1, 3)]
    [InlineData(65, 1, 0)]
    [InlineData(50, 7, 25)]
    [InlineData(3, 20, 2)]
    [InlineData(30, 1, 29)]
    [InlineData(163, 5, 81)]
    [InlineData(700, 3, 100)]
    public void A_fir_filter_is_a_convolution_in_either_form_however_its_input_is_cut(int length, int decimation, int centre)
    {
        var random = new RandomSource(1);
        (float[] taps, Complex32[] input) = ([.. random.Llrs(length).Select(tap => tap / MathF.Sqrt(length))], random.Samples(4003));
        Complex32[] full = Signals.Convolve(input, [.. taps.Select(tap => (Complex32)tap)]);
        foreach (int slack in (int[])[0, 3 * length, int.MaxValue])
        {
            var filter = new FirFilter(taps, decimation, centre, slack);
            Complex32[] whole = Run(filter, input);
            Signals.AssertClose([.. full.Skip(centre).Take(input.Length).Where((_, n) => n % decimation == 0)], whole, 1e-4);
            Assert.InRange(filter.Delay - centre, 0, slack);
            Assert.Equal(whole, RunInPieces(filter, input, random));
        }
    }

    [Theory]
    [InlineData(float.NaN, 1)]
    [InlineData(float.PositiveInfinity, 2)]
    [InlineData(1e9f, 1)]
    public void A_wild_sample_spoils_no_more_of_a_fast_filter_s_output_than_its_taps_reach(float value, int decimation)
    {
        var random = new RandomSource(1);
        var filter = new FirFilter([.. random.Llrs(65).Select(tap => tap / 8)], decimation);
        Complex32[] input = random.Samples(4000), clean = Run(filter, input);
        input[2000] = value;
        Complex32[] spoilt = Run(filter, input);
        Assert.All([0..(1964 / decimation), (2036 / decimation)..], intact => Signals.AssertClose(clean[intact], spoilt[intact], 1e-4));
        Assert.Equal(ComplexSpan.Floats(spoilt).ToArray(), ComplexSpan.Floats(RunInPieces(filter, input, random)).ToArray());
    }

    [Theory]
    [InlineData(0.37)]
    [InlineData(1.229)]
    [InlineData(5.1)]
    public void A_resampler_sums_its_response_at_each_position_however_its_input_is_cut(double step)
    {
        var random = new RandomSource(1);
        (ImpulseResponse response, Complex32[] input) = (ImpulseResponse.LowPass(0.1, 0.3), random.Samples(300));
        Complex32[] whole = Run(new Resampler(response, step), input);
        Signals.AssertClose(
            Signals.Make(whole.Length, k => input.Select((sample, n) => sample * (float)response.At((k * step) - n))
                .Aggregate(Complex32.Add)),
            whole,
            1e-3);
        Assert.Equal(whole, RunInPieces(new Resampler(response, step), input, random));
    }

    [Theory]
    [InlineData(-3, 1)]
    [InlineData(50, 10)]
    [InlineData(50, -10)]
    [InlineData(double.NaN, 1)]
    public void An_interpolator_refuses_positions_outside_its_input(double origin, double step) => Assert.Throws<ArgumentException>(
        () => new Interpolator(ImpulseResponse.Interpolating(0.2)).Sample(new Complex32[100], 0, origin, step, 0, new Complex32[7]));

    [Fact]
    public void The_fast_transform_is_the_plain_sum_at_every_size()
    {
        for (int size = 1; size <= 512; size *= 2)
        {
            (var fft, Complex32[] samples, var spectrum) =
                (new Fft(size), new RandomSource(1).Samples(size - (size / 8)), new Complex32[size]);
            fft.Forward(samples, spectrum);
            Signals.AssertClose(
                Signals.Make(size, bin => samples.Select((sample, n) => sample * Tone(-(double)bin * n / size)).Aggregate(Complex32.Add)),
                spectrum,
                1e-4);
            fft.Inverse(spectrum, spectrum);
            Signals.AssertClose(samples, [.. spectrum.Take(samples.Length).Select(sample => sample / size)], 1e-5);
        }
    }

    [Fact]
    public void A_burst_is_turned_exactly_at_any_length()
    {
        foreach (int length in (int[])[0, 1, 31, 33, 100_003])
        {
            Complex32[] samples = new RandomSource(1).Samples(length), turned = [.. samples];
            Mixer.Rotate(turned, -1234.567, 0.3217);
            Signals.AssertClose([.. samples.Select((sample, n) => sample * Tone(-1234.567 + (0.3217 * n)))], turned, 2e-6);
        }
    }

    [Theory]
    [InlineData(0.8137)]
    [InlineData(2.718)]
    [InlineData(0.0531)]
    public void A_resampled_tone_keeps_its_timing_and_has_its_spurs_60_dB_down(double ratio)
    {
        double lower = Math.Min(1, ratio);
        Complex32[] Resample(double frequency) =>
            Run(new Resampler(ImpulseResponse.LowPass(0.4 * lower, 0.5 * lower), 1 / ratio),
                Signals.Make(20_000, n => Mixer.Phasor(frequency * n)))[200..^200];
        foreach (double frequency in new[] { -0.39 * lower, 0.013 * lower, 0.27 * lower })
        {
            Assert.InRange(
                Resample(frequency).Select((sample, k) => sample - Mixer.Phasor(frequency * (k + 200) / ratio)).Power(), 0, 1e-6);
        }

        Assert.InRange(ratio < 0.9 ? Resample(0.51 * lower).Power() : 0, 0, 1e-6);
    }

    [Theory]
    [InlineData(200_000, 96_000)]
    [InlineData(1_000_003, 999_983)]
    public void The_output_count_is_exact_over_ten_million_samples(long inputRate, long outputRate)
    {
        const int Calls = 2500, CallSamples = 4001;
        var resampler = new Resampler(ImpulseResponse.Interpolating(0.05), (double)inputRate / outputRate);
        (Complex32[] input, Complex32[] output) = (new Complex32[CallSamples], new Complex32[resampler.MaxOutput(CallSamples)]);
        long count = Enumerable.Range(0, Calls).Sum(_ => (long)resampler.Process(input, output)) + resampler.Finish(output);
        Assert.Equal(((Calls * CallSamples * outputRate) + inputRate - 1) / inputRate, count);
    }

    [Fact]
    public void A_mixer_keeps_its_phase_past_where_a_float_stops_counting()
    {
        const double Frequency = -0.1234567;
        const int Calls = 2000, CallSamples = 10_001;
        var mixer = new Mixer(Frequency);
        (Complex32[] input, Complex32[] output) = (new RandomSource(2).Samples(CallSamples), new Complex32[CallSamples]);
        for (int call = 0; call < Calls; call++)
        {
            mixer.Process(input, output);
        }

        Signals.AssertClose([.. input.Select((sample, n) => sample * Tone(Frequency * (((Calls - 1L) * CallSamples) + n)))], output, 1e-5);
    }

    [Theory]
    [InlineData(0.2)]
    [InlineData(0.35)]
    [InlineData(1)]
    public void A_pulse_and_its_matched_filter_give_back_the_symbols(double rollOff)
    {
        var pulse = Pulse.RootRaisedCosine(rollOff);
        Complex32[] symbols = Constellation.Qpsk.Map(new RandomSource(3).Bits(1000));
        Complex32[] signal = Run(new Resampler(ImpulseResponse.Of(pulse, 1), 0.25), symbols);
        Assert.Equal(1, signal.Power(), 0.01);
        Complex32[] matched = Run(new FirFilter(pulse.MatchedTaps(4)), signal);
        Signals.AssertClose(symbols[20..^20], [.. matched.Where((_, n) => n % 4 == 0).Take(20..^20)], 0.01);
        Assert.All([0, 0.3, 0.5 / rollOff, 1, 1.7], lag => Assert.Equal(
            Enumerable.Range(-4000, 8001)
                .Sum(i => pulse.At(i / 20.0) * pulse.At((i / 20.0) + lag)) / 20, pulse.Autocorrelation(lag), 1e-4));
    }

    [Fact]
    public void The_dc_blocker_works_from_the_first_sample_and_does_not_ring()
    {
        Complex32[] clean = new RandomSource(6).Samples(100_003), input = [.. clean.Select(sample => sample + new Complex32(3, -2))];
        (input[10], input[50_000]) = (1e9f, Complex32.NaN);
        input.AsSpan(60_000, 20_000).Fill(100);
        Complex32[] output = Run(new DcBlocker(15_000), input);
        Assert.All([11..50_000, 50_001..60_000, 80_000..], intact => Signals.AssertClose(clean[intact], output[intact], 0.06));
        Assert.Equal(0, output[60_000..80_000].Power());
    }

    [Fact]
    public void Multipath_delays_and_weighs_a_tone()
    {
        Complex32[] output = Run(new Multipath([1, new(0, 0.5f)], [0, 3.3]), Signals.Make(300, n => Mixer.Phasor(0.21 * n)));
        Signals.AssertClose(
            Signals.Make(300, n => Mixer.Phasor(0.21 * n) + (new Complex32(0, 0.5f) * Mixer.Phasor(0.21 * (n - 3.3))))[40..^40],
            output[40..^40],
            2e-3);
    }

    [Fact]
    public void Vector_arithmetic_is_the_plain_arithmetic_at_every_length()
    {
        var random = new RandomSource(4);
        for (int length = 1; length < 20; length++)
        {
            (Complex32[] left, Complex32[] right, Complex32[] result) =
                (random.Samples(length), random.Samples(length), new Complex32[length]);
            ComplexSpan.Multiply(left, right, result);
            Assert.Equal(left.Zip(right, Complex32.Multiply), result);
            right.CopyTo(result, 0);
            ComplexSpan.AddScaled(left, left[0], result);
            Assert.Equal(left.Zip(right, (x, y) => y + (x * left[0])), result);
            Signals.AssertClose(
                [left.Zip(right, (x, y) => x.Conjugate() * y).Aggregate(Complex32.Add)], [ComplexSpan.Correlate(left, right)], 1e-5);
        }
    }

    [Fact]
    public void Filters_allocate_nothing()
    {
        var whitening = new WhiteningFilter(3);
        StreamFilter[] filters =
        [
            new FirFilter(new float[33], 2), new FirFilter(new float[65]), new Resampler(ImpulseResponse.Interpolating(0.3), 1.37),
            whitening,
        ];
        (Complex32[] input, Complex32[] output) = (new RandomSource(5).Samples(1000), new Complex32[2000]);
        Assert.Equal(0, Signals.SteadyAllocation(() =>
        {
            whitening.SetChannel(input.AsSpan(0, 3), 0, 0.1f);
            foreach (StreamFilter filter in filters)
            {
                filter.Process(input, output);
            }
        }));
    }

    private static Complex32 Tone(double cycles) => (Complex32)Complex.FromPolarCoordinates(1, 2 * Math.PI * cycles);

    /// <summary>Also checks that the filter holds back no more than it declares.</summary>
    private static Complex32[] RunInPieces(StreamFilter filter, Complex32[] input, RandomSource random)
    {
        (var output, int written) = (new Complex32[filter.MaxOutput(input.Length)], 0);
        for (int taken = 0, count; taken < input.Length; taken += count)
        {
            count = Math.Min(random.Below(1 << random.Below(10)), input.Length - taken);
            written += filter.Process(input.AsSpan(taken, count), output.AsSpan(written));
            Assert.True(written * filter.Step >= taken + count - filter.Delay);
        }

        return output[..(written + filter.Finish(output.AsSpan(written)))];
    }
}
