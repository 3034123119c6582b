using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// The Gaussian posterior of a gain that is an autoregression of some order, from soft symbols (Anastasopoulos and others 2007, IV-B.2).
/// The Kalman smoother's two recursions are the Cholesky solution of that posterior's precision, which is a band.
/// </summary>
internal sealed class KalmanSmoother : IGainMessages
{
    /// <summary>
    /// A band-limited gain is predictable without error, which no recursion would bear. This much of it is taken for white.
    /// </summary>
    private const double White = 1e-6;

    private readonly (double[] Filter, double Error)[] _orders;
    private readonly GainPredictor _predictor;
    private readonly int[] _offsets;
    private readonly double[] _noises;
    private readonly BandMatrix _precision;
    private readonly BandMatrix _covariance;
    private readonly Complex[] _means;

    public KalmanSmoother(int capacity, int order)
    {
        Trellis.RequireWorkspace(8L * capacity * (order + 1));
        (_predictor, _offsets, _noises) = (new(order), [.. Enumerable.Range(1, order)], [.. Enumerable.Repeat(White, order)]);
        _orders = [.. Enumerable.Range(0, order + 1).Select(past => (new double[past + 1], 0.0))];
        (_precision, _covariance, _means) = (new(capacity, order), new(capacity, order), new Complex[capacity]);
    }

    /// <summary>Each order's filter gives the error of its prediction, with the sign that needs no negation of the weights.</summary>
    public void SetStatistics(GainStatistics statistics)
    {
        _predictor.SetStatistics(statistics);
        foreach (ref (double[] Filter, double Error) order in _orders.AsSpan())
        {
            order.Filter[0] = -1;
            order.Error = White + _predictor.Design(_offsets.AsSpan(0, order.Filter.Length - 1), _noises, order.Filter.AsSpan(1));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(in Stretch stretch, Span<float> scores)
    {
        (int length, int points) = (stretch.Samples.Length, stretch.Points.Length);
        _precision.Reset(length, 0);
        for (int n = 0; n < length; n++)
        {
            (double[] filter, double error) = _orders[Math.Min(n, _orders.Length - 1)];
            for (int newer = 0; newer < filter.Length; newer++)
            {
                for (int older = newer; older < filter.Length; older++)
                {
                    _precision[n - newer, n - older] += filter[newer] * filter[older] / error;
                }
            }

            (double weight, _means[n]) = Evidence(stretch, n);
            _precision[n, n] += weight;
        }

        _precision.Factor(1e-12);
        _precision.SolveLower(_means);
        _precision.SolveUpper(_means);
        for (int n = length - 1; n >= 0; n--)
        {
            // Its own sample must not tell a symbol what the gain is.
            (double weight, Complex heard) = Evidence(stretch, n);
            double variance = Variance(n, length), left = Math.Max(1e-9, 1 - (weight * variance)), amplitude = stretch.Amplitudes[n];
            var gain = (Complex32)((_means[n] - (heard * variance)) * (amplitude / left));
            CoherentScores.Fill(stretch, n, gain, (float)(amplitude * amplitude * variance / left), scores.Slice(n * points, points));
        }
    }

    /// <summary>The precision that a sample adds to its gain, and its estimate of the gain times that.</summary>
    internal static (double Weight, Complex Heard) Evidence(in Stretch stretch, int n)
    {
        Complex32 sent = stretch.Means[n] * stretch.Amplitudes[n];
        return (sent.MagnitudeSquared / stretch.Spread(n), (stretch.Samples[n] * sent.Conjugate() / stretch.Spread(n)).ToComplex());
    }

    /// <summary>The band of the inverse, column by column from the last (Takahashi, Fagan and Chin 1973). All of it is real.</summary>
    private double Variance(int n, int length)
    {
        (int last, double pivot) = (Math.Min(length - 1, n + _precision.Band), _precision[n, n].Real);
        for (int row = last; row >= n; row--)
        {
            double sum = row == n ? 1 / pivot : 0;
            for (int k = n + 1; k <= last; k++)
            {
                sum -= _precision[k, n].Real * _covariance[Math.Max(k, row), Math.Min(k, row)].Real;
            }

            _covariance[row, n] = sum / pivot;
        }

        return _covariance[n, n].Real;
    }
}

/// <summary>The Gaussian posterior of a gain of any spectrum, from the soft symbols within some reach on each side.</summary>
internal sealed class WienerSmoother(int reach) : IGainMessages
{
    /// <summary>A symbol that tells less than this is left out, so a first pass costs only its pilots.</summary>
    private const double LeastWeight = 1e-3;

    private readonly GainPredictor _predictor = new(reach);
    private readonly int[] _offsets = new int[2 * reach];
    private readonly double[] _noises = new double[2 * reach];
    private readonly double[] _weights = new double[2 * reach];
    private readonly Complex[] _values = new Complex[2 * reach];

    public void SetStatistics(GainStatistics statistics) => _predictor.SetStatistics(statistics);

    public void Judge(in Stretch stretch, Span<float> scores)
    {
        (int length, int points) = (stretch.Samples.Length, stretch.Points.Length);
        for (int n = 0; n < length; n++)
        {
            int count = 0;
            for (int other = Math.Max(0, n - reach); other <= Math.Min(length - 1, n + reach); other++)
            {
                (double weight, Complex heard) = KalmanSmoother.Evidence(stretch, other);
                if (other != n && weight > LeastWeight)
                {
                    (_offsets[count], _noises[count], _values[count++]) = (other - n, 1 / weight, heard / weight);
                }
            }

            (double variance, Complex gain) = (_predictor.Design(_offsets.AsSpan(0, count), _noises, _weights), 0);
            for (int i = 0; i < count; i++)
            {
                gain += _values[i] * _weights[i];
            }

            float amplitude = stretch.Amplitudes[n];
            CoherentScores.Fill(
                stretch, n, (Complex32)gain * amplitude, amplitude * amplitude * (float)variance, scores.Slice(n * points, points));
        }
    }
}
