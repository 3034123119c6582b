using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Estimation;

/// <summary>Explains samples as a sum of columns, each with a Gaussian gain: weighted least squares with a prior.</summary>
/// <param name="length">The samples.</param>
/// <param name="isReal">Whether the gains are real. Each then has half of its column's variance.</param>
internal sealed class Regression(int length, bool isReal)
{
    private readonly Complex32[] _weighted = new Complex32[length];
    private Complex32[] _columns = [];
    private float[] _variances = [];
    private Complex32[] _gains = [];
    private Complex[] _normal = [];
    private Complex[] _solution = [];

    public int Count { get; private set; }

    /// <summary>What is expected of each gain.</summary>
    public Span<float> Variances => _variances.AsSpan(0, Count);

    public Span<Complex32> Gains => _gains.AsSpan(0, Count);

    /// <summary>How many of the gains the samples have decided, and not the prior.</summary>
    public double Parameters { get; private set; }

    /// <summary>About the sum of the variances of the gains' errors.</summary>
    public double Error { get; private set; }

    /// <summary>Makes room for so many columns, which the caller then fills.</summary>
    public void Resize(int count)
    {
        Count = count;
        if (count > _gains.Length)
        {
            (_columns, _variances, _gains) = (new Complex32[count * length], new float[count], new Complex32[count]);
            (_normal, _solution) = (new Complex[count * count], new Complex[count]);
        }
    }

    public Span<Complex32> Column(int index) => _columns.AsSpan(index * length, length);

    /// <summary>Finds the gains. A sample's weight is one over the variance of its noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> weights)
    {
        int count = Count;
        for (int row = 0; row < count; row++)
        {
            ComplexSpan.Multiply(Column(row), weights, _weighted);
            _solution[row] = Product(samples);
            for (int column = 0; column <= row; column++)
            {
                _normal[(row * count) + column] = Product(Column(column));
            }

            _normal[row * (count + 1)] += 1 / _variances[row];
        }

        Cholesky.Factor(_normal, count);
        Cholesky.Solve(_normal, _solution.AsSpan(0, count));
        (Parameters, Error) = (0, 0);
        for (int index = 0; index < count; index++)
        {
            double pivot = _normal[index * (count + 1)].Real, error = Math.Min(_variances[index], 1 / (pivot * pivot));
            _gains[index] = (Complex32)_solution[index];
            (Parameters, Error) = (Parameters + 1 - (error / _variances[index]), Error + (isReal ? error / 2 : error));
        }
    }

    /// <summary>Writes the samples that the gains predict.</summary>
    public void Predict(Span<Complex32> model)
    {
        model.Clear();
        for (int index = 0; index < Count; index++)
        {
            ComplexSpan.AddScaled(Column(index), _gains[index], model);
        }
    }

    private Complex Product(ReadOnlySpan<Complex32> other) => isReal
        ? FloatSpan.Dot(ComplexSpan.Floats(_weighted.AsSpan()), ComplexSpan.Floats(other))
        : ComplexSpan.Correlate(_weighted, other).ToComplex();
}
