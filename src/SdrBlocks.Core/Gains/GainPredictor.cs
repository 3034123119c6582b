using System.Numerics;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Gains;

/// <summary>The Wiener estimate of a gain of unit power from noisy values of it at other times.</summary>
/// <param name="reach">The greatest distance of those times; there are at most twice as many, and one more.</param>
internal sealed class GainPredictor(int reach)
{
    private readonly double[] _correlation = new double[(2 * reach) + 1];
    private readonly BandMatrix _matrix = new((2 * reach) + 1, 2 * reach);
    private readonly Complex[] _solution = new Complex[(2 * reach) + 1];
    private GainStatistics? _statistics;

    public void SetStatistics(GainStatistics statistics)
    {
        for (int lag = 0; statistics != _statistics && lag < _correlation.Length; lag++)
        {
            _correlation[lag] = statistics.Correlation(lag);
        }

        _statistics = statistics;
    }

    /// <summary>Writes the weight of each value, and returns the variance of the estimate's error.</summary>
    /// <param name="offsets">Their times, counted from the gain's.</param>
    /// <param name="noises">The variance of each one's noise.</param>
    /// <param name="weights">Room for as many.</param>
    public double Design(ReadOnlySpan<int> offsets, ReadOnlySpan<double> noises, Span<double> weights)
    {
        _matrix.Reset(offsets.Length, 0);
        for (int row = 0; row < offsets.Length; row++)
        {
            _solution[row] = _correlation[Math.Abs(offsets[row])];
            for (int column = 0; column <= row; column++)
            {
                _matrix[row, column] = _correlation[Math.Abs(offsets[row] - offsets[column])] + (row == column ? noises[row] : 0);
            }
        }

        _matrix.Factor(1e-12);
        _matrix.SolveLower(_solution);
        double explained = BandMatrix.Dot(_solution.AsSpan(0, offsets.Length), _solution).Real;
        _matrix.SolveUpper(_solution);
        for (int i = 0; i < offsets.Length; i++)
        {
            weights[i] = _solution[i].Real;
        }

        return Math.Max(0, 1 - explained);
    }
}
