using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using static SdrBlocks.Core.Gains.GainEstimator;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// The place and the width of the carrier's line, once the modulation is gone: by the symbols that are known, or by the power that
/// maps the constellation onto itself (Viterbi and Viterbi 1983). Wiener phase noise makes the line's correlation fall exponentially.
/// </summary>
internal sealed class CarrierLine
{
    /// <summary>A line must stand five deviations above the noise.</summary>
    private const double LeastSignificance = 25;

    private const double LeastDegrees = 1, MostDegrees = 120, Ratio = 1.1;

    /// <summary>A guess that costs little where nothing can be told.</summary>
    private static readonly GainStatistics Unseen = GainStatistics.Phase(3);

    /// <summary>The phase noises that are tried, each with its correlation from lag 1.</summary>
    private static readonly (GainStatistics Statistics, float[] Shape)[] Widths =
    [
        .. from step in Enumerable.Range(0, 1 + (int)Math.Log(MostDegrees / LeastDegrees, Ratio))
           let statistics = GainStatistics.Phase(LeastDegrees * Math.Pow(Ratio, step))
           select (statistics, Enumerable.Range(1, Lags).Select(lag => (float)Math.Max(1e-9, statistics.Correlation(lag))).ToArray()),
    ];

    private readonly int _order;
    private readonly Complex32[] _line;
    private readonly float[] _weights;
    private readonly Complex32[] _correlations = new Complex32[Lags];
    private readonly float[] _pairs = new float[Lags];
    private readonly float[] _aligned = new float[Lags];
    private readonly float[] _norms = new float[Widths.Length];

    public CarrierLine(Constellation constellation, int capacity)
    {
        Complex32[] points = constellation.Points.ToArray();
        _order = Enumerable.Range(1, 16).FirstOrDefault(
            order => points.Aggregate(Complex32.Zero, (sum, point) => sum + Raised(point, order)).Magnitude > 0.1 * points.Length);
        (_line, _weights) = (new Complex32[capacity], new float[capacity]);
    }

    /// <summary>Takes whichever of the two lines is clearer.</summary>
    /// <param name="samples">They have unit power.</param>
    /// <param name="means">The symbols' means, or empty.</param>
    /// <param name="maxOffset">In cycles a symbol.</param>
    /// <param name="doppler">Fading has a peak at each edge of its spectrum, so the line is kept wide enough to span both.</param>
    public (GainStatistics Statistics, double Offset) Fit(
        ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> means, double maxOffset, double doppler)
    {
        (double Significance, GainStatistics Statistics, double Offset) best = (LeastSignificance, Unseen, 0);
        for (int n = 0; n < means.Length; n++)
        {
            (_line[n], _weights[n]) = (samples[n] * means[n].Conjugate(), means[n].MagnitudeSquared);
        }

        Search(means.Length, 1, maxOffset, doppler, ref best);
        for (int n = 0; _order > 0 && n < samples.Length; n++)
        {
            (_line[n], _weights[n]) = (Raised(samples[n], _order), 1);
        }

        Search(_order > 0 ? samples.Length : 0, _order, maxOffset, doppler, ref best);
        return (best.Statistics, best.Offset);
    }

    /// <summary>The phase times the order, and the size squared.</summary>
    private static Complex32 Raised(Complex32 value, int order)
    {
        (Complex32 raised, Complex32 phasor) = (value.MagnitudeSquared, value * (1 / MathF.Sqrt(value.MagnitudeSquared + 1e-20f)));
        for (int i = 0; i < order; i++)
        {
            raised *= phasor;
        }

        return raised;
    }

    /// <summary>Least squares on the line's correlations, at any strength. An order multiplies offset and phase noise.</summary>
    private void Search(
        int length, int order, double maxOffset, double doppler, ref (double Significance, GainStatistics Statistics, double Offset) best)
    {
        ReadOnlySpan<Complex32> line = _line.AsSpan(0, length);
        ReadOnlySpan<float> weights = _weights.AsSpan(0, length);
        float noise = ComplexSpan.Energy(line) / FloatSpan.Sum(weights);
        if (!(noise > 0))
        {
            return;
        }

        for (int lag = 1; lag <= Lags; lag++)
        {
            _correlations[lag - 1] = lag < length ? ComplexSpan.Correlate(line[..^lag], line[lag..]) : 0;
            _pairs[lag - 1] = lag < length ? FloatSpan.Dot(weights[..^lag], weights[lag..]) : 0;
        }

        for (int width = 0; width < Widths.Length; width++)
        {
            FloatSpan.Multiply(Widths[width].Shape, _pairs, _aligned);
            _norms[width] = (FloatSpan.Dot(Widths[width].Shape, _aligned) * noise * noise / 2) + 1e-3f;
        }

        int narrowest = (int)Math.Round(Math.Log(order, Ratio));

        // In fading, the correlation must fall to 1/e within an eighth of a Doppler cycle.
        double leastStep = Math.Min(1.9, Math.Sqrt(16 * doppler * order));
        int side = (int)Math.Ceiling(Math.Min(0.5, maxOffset * order) * 8 * Lags);
        for (int place = -side; place <= side; place++)
        {
            double offset = side == 0 ? 0 : Math.Min(0.5, maxOffset * order) * place / side;
            (Complex32 turn, Complex32 tone) = (Mixer.Phasor(-offset), 1);
            for (int lag = 0; lag < Lags; lag++)
            {
                _aligned[lag] = (_correlations[lag] * (tone *= turn)).Real;
            }

            for (int width = narrowest; width < Widths.Length; width++)
            {
                double match = FloatSpan.Dot(Widths[width].Shape, _aligned);
                double significance = match * Math.Abs(match) / _norms[width];
                if (significance > best.Significance && Widths[width].Statistics.PhaseStepRadians >= leastStep)
                {
                    best = (significance, Widths[width - narrowest].Statistics, offset / order);
                }
            }
        }
    }
}
