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
        Span<Complex32> turned = stackalloc Complex32[samples.Length];
        for (int i = 0; i < costs.Length; i++)
        {
            double error = (i - steps) * step, cycles = error / (2 * Math.PI);
            samples.CopyTo(turned);
            Mixer.Rotate(turned, cycles * pivot, -cycles);
            costs[i] = (Distance(turned, known) / _noise) + (error * error / (2 * deviation * deviation));
        }

        return
        [
            .. Enumerable.Range(0, costs.Length)
            .Where(i => costs[Math.Max(0, i - 1)..Math.Min(costs.Length, i + 2)].All(cost => !(cost < costs[i])))
                .OrderBy(i => costs[i]).Take(MostPeaks).Select(i => (i - steps) * step),
        ];
    }

    private float Distance(ReadOnlySpan<Complex32> samples, ReadOnlySpan<KnownSymbol?> known)
    {
        float sum = 0;
        for (int k = 0; k < samples.Length; k++)
        {
            float least = float.MaxValue;
            foreach (Complex32 point in k < known.Length && known[k] is KnownSymbol symbol ? [symbol.Point] : constellation.Points)
            {
                least = float.MinNative(least, (samples[k] - (_gain * point)).MagnitudeSquared);
            }

            sum += least;
        }

        return sum;
    }
}
