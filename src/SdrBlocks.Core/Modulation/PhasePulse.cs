using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace SdrBlocks.Core.Modulation;

/// <summary>How one symbol of FSK turns the phase: from 0 to 1, with time counted in symbols from its centre.</summary>
/// <param name="bandwidthTime">The 3 dB bandwidth of a Gaussian filter over the baud rate; null for no filter.</param>
internal sealed class PhasePulse(double? bandwidthTime)
{
    private readonly double _sigma = Math.Sqrt(Math.Log(2)) / (2 * Math.PI * bandwidthTime) ?? 0;

    /// <summary>The neighbours on each side that a symbol reaches.</summary>
    public int Reach => (int)Math.Ceiling(4 * _sigma);

    public double At(double time) => Ramp(time + 0.5) - Ramp(time - 0.5);

    /// <summary>
    /// The phase through one symbol after another, from the start of the first, in steps of 1 / <paramref name="points"/>.
    /// </summary>
    /// <param name="points">A multiple of 8.</param>
    /// <returns>A function that fills a span for some symbols, which are ±1, or 0 where they are unknown or absent.</returns>
    public Action<ReadOnlySpan<float>, Span<double>> Integrator(int points)
    {
        int reach = Reach;
        double[] table = [.. Enumerable.Range(0, ((2 * reach) + 1) * points).Select(i => At(((double)i / points) - reach - 0.5))];
        return (symbols, phases) =>
        {
            double settled = 0;
            for (int k = 0; k < symbols.Length; k++)
            {
                Span<Vector<double>> own = MemoryMarshal.Cast<double, Vector<double>>(phases.Slice(k * points, points));
                settled += k > reach ? symbols[k - reach - 1] : 0;
                own.Fill(new(settled));
                for (int other = Math.Max(0, k - reach); other <= Math.Min(symbols.Length - 1, k + reach); other++)
                {
                    ReadOnlySpan<Vector<double>> shape = MemoryMarshal.Cast<double,
                    Vector<double>>(table.AsSpan((k - other + reach) * points, points));
                    for (int i = 0; i < shape.Length; i++)
                    {
                        own[i] += shape[i] * symbols[other];
                    }
                }
            }
        };
    }

    /// <summary>A step through the filter, integrated once more.</summary>
    private double Ramp(double time) => _sigma == 0
        ? Math.Max(0, time)
        : (time * (1 + SpecialFunctions.Erf(time / _sigma / Math.Sqrt(2))) / 2)
            + (_sigma * Math.Exp(-time * time / (2 * _sigma * _sigma)) / Math.Sqrt(2 * Math.PI));
}
