using System.Numerics;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Lab.Charts;

namespace SdrBlocks.Lab.Analysis;

/// <summary>What is lost by cutting short the filter that whitens a root raised cosine's noise: (3.13) of Hafeez's thesis.</summary>
internal sealed record WhiteningStudy
{
    /// <summary>The zeros lie so near the unit circle that the factor needs this fine a grid.</summary>
    private const int Grid = 1 << 18;

    /// <summary>The pulse's roll-off.</summary>
    [Limits(0.01, 1)]
    public required double Rrc { get; init; }

    /// <summary>The symbols to which the pulse is cut.</summary>
    [Limits(2, 64)]
    public int Span { get; init; } = 10;

    /// <summary>The samples of a symbol.</summary>
    [Limits(1, 8)]
    public int SamplesPerSymbol { get; init; } = 2;

    /// <summary>The longest filter.</summary>
    [Limits(2, 4096)]
    public int Taps { get; init; } = 500;

    /// <summary>For each length from 1, the squared error of the whitened pulse, whose energy is 1.</summary>
    public double[] Errors()
    {
        int length = (Span * SamplesPerSymbol) + 1;
        Pulse shape = Pulse.RootRaisedCosine(Rrc);
        Complex[] pulse =
            Spectra.Scaled([.. Enumerable.Range(0, length).Select(i => (float)shape.At(((double)i / SamplesPerSymbol) - (Span / 2.0)))]);
        Complex[] correlation = Spectra.Correlation(pulse), factor = new Complex[length];
        SpectralFactorizer.Factor(
            [.. Enumerable.Range(0, Grid).Select(i => 1e-12 + Spectra.PowerAt(pulse, (double)i / Grid))], factor);

        // The filter is 1 / F*(1/D), so its tap k looks k samples ahead. Each adds a copy of the correlation to the response.
        (double[] filter, double[] errors, double[] excess) = (new double[Taps], new double[Taps], new double[Taps + (2 * length)]);
        int zero = Taps + length;
        for (int i = 0; i < length; i++)
        {
            excess[zero + i] = -factor[i].Real;
        }

        for (int k = 0; k < Taps; k++)
        {
            filter[k] =
                ((k == 0 ? 1 : 0) - Enumerable.Range(1, Math.Min(k, length - 1)).Sum(i => factor[i].Real * filter[k - i])) / factor[0].Real;
            for (int lag = 1 - length; lag < length; lag++)
            {
                excess[zero + lag - k] += filter[k] * correlation[Math.Abs(lag)].Real;
            }

            errors[k] = excess.Sum(value => value * value);
        }

        return errors;
    }

    internal Chart ToChart() => new(
        "whitening",
        FormattableString.Invariant($"A cut whitening filter, for a root raised cosine of roll-off {Rrc} and {Span} symbols"),
        $"taps, at {SamplesPerSymbol} a symbol",
        "squared error of the whitened pulse",
        [new("", 0, Stroke.Solid, [.. Errors().Select((error, index) => new ChartPoint(index + 1, error))])])
    { IsLogarithmic = true };
}
