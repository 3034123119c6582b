using System.Numerics;
using FftFlat;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Finds the minimum-phase taps F with |F|² equal to a power spectrum, as the linear predictor of the spectrum's inverse.
/// Levinson's recursion needs no roots and no iteration, and its result is minimum phase by construction.
/// Where the spectrum needs more taps than asked for, F is the target of least mean-square error to shorten it to.
/// </summary>
internal static class SpectralFactorizer
{
    /// <summary>Factors a positive spectrum, given at every frequency of a grid. The first tap is real and positive.</summary>
    public static void Factor(double[] spectrum, Span<Complex> taps)
    {
        Complex[] correlation = [.. spectrum.Select(power => 1 / power)];
        new FastFourierTransform(spectrum.Length).Inverse(correlation);
        Predict(correlation, taps);
    }

    /// <summary>The same from the correlation whose spectrum is the inverse, at as many lags as there are taps.</summary>
    public static void Predict(ReadOnlySpan<Complex> correlation, Span<Complex> taps)
    {
        taps.Clear();
        taps[0] = 1;
        double error = correlation[0].Real;
        for (int order = 1; order < taps.Length; order++)
        {
            Complex residue = 0;
            for (int i = 0; i < order; i++)
            {
                residue += taps[i] * correlation[order - i];
            }

            Complex reflection = -residue / error;
            for (int low = 0, high = order; low <= high; low++, high--)
            {
                (taps[low], taps[high]) =
                    (taps[low] + (reflection * Complex.Conjugate(taps[high])), taps[high] + (reflection * Complex.Conjugate(taps[low])));
            }

            error *= 1 - (reflection * Complex.Conjugate(reflection)).Real;
        }

        foreach (ref Complex tap in taps)
        {
            tap /= Math.Sqrt(error);
        }
    }
}
