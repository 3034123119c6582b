using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Estimation;

/// <summary>
/// What is expected of a channel, apart from its level: the taps are a sum of these shapes, each with an independent gain.
/// A good prior lets a short training sequence estimate many taps.
/// </summary>
public sealed class ChannelPrior
{
    private readonly Complex32[] _shapes;
    private readonly float[] _powers;

    private ChannelPrior(int taps, Complex32[] shapes)
    {
        float energy = ComplexSpan.Energy(shapes);
        Require.That(energy > 0 && float.IsFinite(energy), "A channel prior needs finite, positive power.");
        (Taps, Rank, _shapes, _powers) = (taps, shapes.Length / taps, shapes, new float[taps]);
        GainVariance = 1 / energy;
        for (int i = 0; i < shapes.Length; i++)
        {
            _powers[i % taps] += shapes[i].MagnitudeSquared * GainVariance;
        }
    }

    /// <summary>The length of the channel.</summary>
    public int Taps { get; }

    /// <summary>The number of shapes.</summary>
    public int Rank { get; }

    /// <summary>The deviation of a gain's change from one sample to the next, as a share of the gain's own; 0 if it stays fixed.</summary>
    public float Drift { get; private init; }

    /// <summary>The variance of each gain that gives the channel unit energy.</summary>
    internal float GainVariance { get; }

    /// <summary>The expected share of the energy in each tap.</summary>
    internal ReadOnlySpan<float> Powers => _powers;

    /// <summary>Independent taps of equal power.</summary>
    public static ChannelPrior Flat(int taps)
    {
        Require.InRange(taps, 1, 256);
        return new(taps, [.. Enumerable.Range(0, taps * taps).Select(i => i % (taps + 1) == 0 ? Complex32.One : Complex32.Zero)]);
    }

    /// <summary>These shapes of one length, each with a gain of the same power.</summary>
    public static ChannelPrior OfShapes(IReadOnlyList<Complex32[]> shapes)
    {
        Require.That(shapes.Count > 0 && shapes.All(shape => shape.Length == shapes[0].Length), "Shapes have one length.", nameof(shapes));
        return new(shapes[0].Length, [.. shapes.SelectMany(shape => shape)]);
    }

    /// <summary>
    /// Paths of equal power one sample apart, behind a pulse and its matched filter. The gains are then those of the paths.
    /// </summary>
    /// <param name="pulse">The pulse.</param>
    /// <param name="samplesPerSymbol">The rate of the taps.</param>
    /// <param name="paths">The number of paths.</param>
    /// <param name="margin">The taps before the first path and after the last, which hold the pulse's skirts.</param>
    public static ChannelPrior OfPaths(Pulse pulse, int samplesPerSymbol, int paths, int margin)
    {
        Require.InRange(paths, 1, 256);
        Require.InRange(margin, 0, 256);
        int taps = paths + (2 * margin);
        return new(taps, [.. Enumerable.Range(0, paths * taps).Select(
            i => (Complex32)pulse.Autocorrelation((double)((i % taps) - margin - (i / taps)) / samplesPerSymbol))]);
    }

    /// <summary>
    /// This prior with a <see cref="Drift"/>. Clarke's fading has √2 π times its Doppler shift in cycles a sample,
    /// and an uncertain carrier 2π times the deviation of its frequency.
    /// </summary>
    public ChannelPrior Drifting(double drift)
    {
        Require.InRange(drift, 0, 1);
        return new(Taps, _shapes) { Drift = drift < 1e-9 ? 0 : (float)drift };
    }

    /// <summary>Writes the taps that these gains of the first shapes give.</summary>
    internal void Combine(ReadOnlySpan<Complex32> gains, Span<Complex32> taps)
    {
        taps.Clear();
        for (int index = 0; index < gains.Length; index++)
        {
            ComplexSpan.AddScaled(Shape(index), gains[index], taps);
        }
    }

    internal ReadOnlySpan<Complex32> Shape(int index) => _shapes.AsSpan(index * Taps, Taps);
}
