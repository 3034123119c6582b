using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>Ranks frequencies by how near to the constellation each brings some whitened samples. Later taps count as noise.</summary>
internal readonly ref struct BlindFrequency(Constellation constellation, ReadOnlySpan<Complex32> taps, float noise)
{
    private const int MostSteps = 160, MostPeaks = 3;

    private readonly Complex32 _gain = taps[0];
    private readonly float _noise = noise + ComplexSpan.Energy(taps[1..]);

    /// <summary>The likeliest errors of the frequency, in radians a symbol.</summary>
    /// <param name="samples">One a symbol.</param>
    /// <param name="known">Those symbols that are known, or empty for none.</param>
    /// <param name="pivot">Where among them the phase is right.</param>
    /// <param name="step">The grid of errors.</param>
    /// <param name="deviation">That of the error.</param>
    public double[] Rank(ReadOnlySpan<Complex32> samples, ReadOnlySpan<KnownSymbol?> known, double pivot, double step, double deviation)
    {
        int steps = (int)Math.Min(MostSteps, Math.Ceiling(3.5 * deviation / step));
        step = Math.Max(step, 2.5 * deviation / MostSteps);
        double[] costs = new double[(2 * steps) + 1];
        int padded = (samples.Length + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
        Span<Complex32> turned = stackalloc Complex32[samples.Length];
        Span<float> reals = stackalloc float[padded], imaginaries = stackalloc float[padded];
        for (int i = 0; i < costs.Length; i++)
        {
            double error = (i - steps) * step, cycles = error / (2 * Math.PI);
            samples.CopyTo(turned);
            Mixer.Rotate(turned, cycles * pivot, -cycles);
            costs[i] = (Distance(turned, known, reals, imaginaries) / _noise) + (error * error / (2 * deviation * deviation));
        }

        return
        [
            .. Enumerable.Range(0, costs.Length)
                .Where(i => !(costs[Math.Max(0, i - 1)] < costs[i] || costs[Math.Min(costs.Length - 1, i + 1)] < costs[i]))
                .OrderBy(i => costs[i]).Take(MostPeaks).Select(i => (i - steps) * step),
        ];
    }

    /// <summary>The known samples are measured at once, and the others are set aside for the lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Distance(ReadOnlySpan<Complex32> samples, ReadOnlySpan<KnownSymbol?> known, Span<float> reals, Span<float> imaginaries)
    {
        (float sum, int count) = (0, 0);
        for (int k = 0; k < samples.Length; k++)
        {
            if (k < known.Length && known[k] is KnownSymbol symbol)
            {
                sum += (samples[k] - (_gain * symbol.Point)).MagnitudeSquared;
            }
            else
            {
                (reals[count], imaginaries[count++]) = (samples[k].Real, samples[k].Imaginary);
            }
        }

        Span<Complex32> points = stackalloc Complex32[constellation.Points.Length];
        ComplexSpan.AddScaled(constellation.Points, _gain, points);
        for (int k = 0; k < count; k += Vector<float>.Count)
        {
            Vector<float> real = new(reals[k..]), imaginary = new(imaginaries[k..]), least = new(float.MaxValue);
            foreach (Complex32 point in points)
            {
                Vector<float> x = real - new Vector<float>(point.Real), y = imaginary - new Vector<float>(point.Imaginary);
                least = Vector.MinNative(least, (x * x) + (y * y));
            }

            least.CopyTo(reals[k..]);
        }

        return sum + FloatSpan.Sum(reals[..count]);
    }
}
