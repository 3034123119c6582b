using System.Numerics;
using FftFlat;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Finds the minimum-phase taps F with |F|² equal to a power spectrum, as the linear predictor of the spectrum's inverse.
/// Levinson's recursion needs no roots and no iteration, and its result is minimum phase by construction.
/// Where the spectrum needs more taps than asked for, F is the target of least mean-square error to shorten it to.
/// </summary>
internal sealed class SpectralFactorizer(int gridSize)
{
    private readonly FastFourierTransform _transform = new(gridSize);
    private readonly Complex[] _correlation = new Complex[gridSize];

    /// <summary>Factors a positive spectrum, given at every frequency of the grid. The first tap is real and positive.</summary>
    public void Factor(ReadOnlySpan<double> spectrum, Span<Complex> taps)
    {
        for (int i = 0; i < gridSize; i++)
        {
            _correlation[i] = 1 / spectrum[i];
        }

        _transform.Inverse(_correlation);
        taps.Clear();
        taps[0] = 1;
        double error = _correlation[0].Real;
        for (int order = 1; order < taps.Length; order++)
        {
            Complex residue = 0;
            for (int i = 0; i < order; i++)
            {
                residue += taps[i] * _correlation[order - i];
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
