using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Lab.Analysis;

/// <summary>A channel of symbol-spaced taps, seen in frequency and by its correlation.</summary>
public static class Spectra
{
    /// <summary>The frequencies over which a spectrum is integrated.</summary>
    private const int Grid = 4096;

    /// <summary>The taps with unit energy.</summary>
    /// <exception cref="ArgumentException">They have none.</exception>
    public static Complex[] Scaled(IReadOnlyList<Complex32> taps) =>
        taps.Sum(tap => Power(tap.ToComplex())) is > 0 and < double.PositiveInfinity and double energy
            ? [.. taps.Select(tap => tap.ToComplex() / Math.Sqrt(energy))]
            : throw new ArgumentException("The taps must be finite, and not all zero.");

    /// <summary>The power gain at a frequency in cycles a symbol.</summary>
    public static double PowerAt(IReadOnlyList<Complex> taps, double frequency)
    {
        (Complex delay, Complex sum) = (Complex.FromPolarCoordinates(1, -2 * Math.PI * frequency), 0);
        for (int i = taps.Count - 1; i >= 0; i--)
        {
            sum = (sum * delay) + taps[i];
        }

        return Power(sum);
    }

    /// <summary>s(l) = Σ conj(h(i)) h(i + l), from lag 0.</summary>
    public static Complex[] Correlation(IReadOnlyList<Complex> taps) =>
        [.. taps.Select((_, lag) => taps.Zip(taps.Skip(lag), (early, late) => Complex.Conjugate(early) * late).Aggregate(Complex.Add))];

    /// <summary>The zeros of Σ h(i) z⁻ⁱ, from the smallest. Those of a minimum-phase channel lie inside the unit circle.</summary>
    public static Complex[] Zeros(IReadOnlyList<Complex> taps)
    {
        Complex[] used = [.. taps.SkipWhile(tap => tap == 0)];
        return used.Length < 2 ? [] : [.. Matrix<Complex>.Build
            .Dense(used.Length - 1, used.Length - 1, (row, column) => row == 0 ? -used[column + 1] / used[0] : row == column + 1 ? 1 : 0)
            .Evd(Symmetricity.Asymmetric).EigenValues.OrderBy(zero => Math.Round(zero.Magnitude, 9)).ThenBy(zero => zero.Imaginary)];
    }

    /// <inheritdoc cref="MinimumPhase.Of"/>
    public static Complex[] MinimumPhaseOf(IReadOnlyList<Complex> taps) =>
        [.. MinimumPhase.Of([.. taps.Select(tap => (Complex32)tap)])
            .Select(tap => taps.All(given => given.Imaginary == 0) ? tap.Real : tap.ToComplex())];

    /// <summary>A spectrum's value at each frequency of the grid.</summary>
    internal static double[] Sample(Func<double, double> spectrum) =>
        [.. Enumerable.Range(0, Grid).Select(i => spectrum((double)i / Grid))];

    /// <summary>The first lags of the correlation that has a sampled spectrum.</summary>
    internal static Complex[] CorrelationOf(double[] spectrum, int lags)
    {
        Complex[] values = [.. spectrum.Select(value => (Complex)value)];
        new FftFlat.FastFourierTransform(values.Length).Inverse(values);
        return values[..lags];
    }

    /// <summary>A correlation at any lag, also a negative one.</summary>
    internal static Complex At(Complex[] correlation, int lag) =>
        Math.Abs(lag) >= correlation.Length ? 0 : lag < 0 ? Complex.Conjugate(correlation[-lag]) : correlation[lag];

    /// <summary>xᴴ R x, for the Toeplitz matrix R of a correlation.</summary>
    internal static double Form(Complex[] correlation, ReadOnlySpan<Complex> x)
    {
        double sum = 0;
        for (int late = 0; late < x.Length; late++)
        {
            for (int early = 0; early <= late; early++)
            {
                sum += (early == late ? 1 : 2) * (Complex.Conjugate(x[late]) * At(correlation, late - early) * x[early]).Real;
            }
        }

        return sum;
    }

    internal static double Power(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
}
