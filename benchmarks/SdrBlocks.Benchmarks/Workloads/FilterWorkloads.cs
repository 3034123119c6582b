using System.Numerics;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Benchmarks;

internal static class FilterWorkloads
{
    private const int Samples = 65536, CallSamples = 4096;
    private const double Tone = 0.125;

    public static (float[] Taps, Complex32[] Input) FirInputs()
    {
        var random = new RandomSource(1);
        return (
            [.. Enumerable.Range(0, 65).Select(_ => (float)(random.Gaussian() / 8))],
            [.. Enumerable.Range(0, Samples).Select(_ => (Complex32)random.ComplexGaussian())]);
    }

    public static Complex32[] ResampleInput() =>
        [.. Enumerable.Range(0, Samples).Select(n => (Complex32)Complex.FromPolarCoordinates(1, 2 * Math.PI * Tone * n))];

    /// <summary>65 real taps on complex noise.</summary>
    public static Measurement Fir()
    {
        (float[] taps, Complex32[] input) = FirInputs();
        var filter = new FirFilter(taps, center: 0);
        (Timing timing, Complex32[] output) = Time(filter, input);
        double error = Enumerable.Range(taps.Length - 1, Samples - taps.Length + 1)
            .Max(n => (Sum(taps.Select((tap, k) => tap * input[n - k].ToComplex())) - output[n].ToComplex()).Magnitude);
        return new(timing, "Msample/s", error, 1e-4, filter.Delay + 1);
    }

    /// <summary>A tone through a 16-tap resampler; the error is the share of the output that is not the tone.</summary>
    public static Measurement Resample()
    {
        const double Ratio = 0.8137;
        var resampler = new Resampler(ImpulseResponse.LowPass(0.19, 0.51), 1 / Ratio);
        (Timing timing, Complex32[] output) = Time(resampler, ResampleInput());
        Complex[] turnedBack = [.. Enumerable.Range(1000, 2048).Select(
            n => output[n].ToComplex() * Complex.FromPolarCoordinates(1, -2 * Math.PI * Tone / Ratio * n))];
        Complex tone = Sum(turnedBack) / turnedBack.Length;
        double error =
            turnedBack.Sum(value => Math.Pow((value - tone).Magnitude, 2)) / turnedBack.Sum(value => Math.Pow(value.Magnitude, 2));
        return new(timing, "Msample/s", error, 1e-5, resampler.Delay + 1);
    }

    private static Complex Sum(IEnumerable<Complex> values) => values.Aggregate(Complex.Add);

    private static (Timing Timing, Complex32[] Output) Time(StreamFilter filter, Complex32[] input)
    {
        var output = new Complex32[filter.MaxOutput(input.Length)];
        var timing = Timing.Of((long)(input.Length / filter.Step), () =>
        {
            int written = 0;
            for (int start = 0; start < input.Length; start += CallSamples)
            {
                written += filter.Process(input.AsSpan(start, CallSamples), output.AsSpan(written));
            }

            filter.Finish(output.AsSpan(written));
        });
        return (timing, output);
    }
}
