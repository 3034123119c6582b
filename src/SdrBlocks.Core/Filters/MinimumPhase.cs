using System.Numerics;
using FftFlat;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>The minimum-phase form of a channel: the same magnitude response, with the energy as early as it can be.</summary>
public static class MinimumPhase
{
    private const int GridSize = 1 << 16;

    /// <summary>A floor under the spectrum, 100 dB down, which moves zeros on the unit circle just inside it.</summary>
    private const double Floor = 1e-10;

    /// <summary>The minimum-phase taps with the same autocorrelation. The first is real and positive.</summary>
    public static Complex32[] Of(ReadOnlySpan<Complex32> taps)
    {
        double energy = ComplexSpan.Energy(taps);
        Require.That(energy > 0 && double.IsFinite(energy), "The taps must be finite, and not all zero.", nameof(taps));
        Require.InRange(taps.Length, 1, 1024, nameof(taps));
        var response = new Complex[GridSize];
        for (int i = 0; i < taps.Length; i++)
        {
            response[i] = taps[i].ToComplex();
        }

        new FastFourierTransform(GridSize).Forward(response);
        var factor = new Complex[taps.Length];
        SpectralFactorizer.Factor([.. response.Select(value => (value * Complex.Conjugate(value)).Real + (Floor * energy))], factor);
        return [.. factor.Select(tap => (Complex32)tap)];
    }
}
