using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Whitens noise whose I and Q are taken as a vector: the prediction-error filter of an autoregression, fitted to one block.
/// An interferer with real symbols fills only one of the two dimensions, so this can cancel it, which no complex filter can.
/// Real symbols keep a linear channel behind it, whose taps are the filtered taps. One instance serves one thread.
/// </summary>
public sealed class WidelyLinearWhitener
{
    /// <summary>The longest prediction.</summary>
    public const int MaxOrder = 8;

    private const int MaxSize = 2 * (MaxOrder + 1);

    /// <summary>Output n is the sum over k of direct[k] x[n − k] + mirrored[k] conj(x[n − k]).</summary>
    private readonly (Complex32 Direct, Complex32 Mirrored)[] _taps = new (Complex32, Complex32)[MaxOrder + 1];
    private readonly Complex[] _covariance = new Complex[MaxSize * MaxSize];
    private readonly float[] _parts;
    private readonly float[] _weighted;
    private readonly Complex32[] _conjugates;

    /// <summary>Prepares for blocks of up to so many samples. Until it is fitted, it gives zeros.</summary>
    public WidelyLinearWhitener(int samples)
    {
        Require.InRange(samples, 1, 1 << 20);
        (_parts, _weighted, _conjugates) = (new float[2 * samples], new float[samples], new Complex32[samples]);
    }

    /// <summary>The earlier samples that an output depends on. So many outputs at the start of a block are not yet white.</summary>
    public int Order { get; private set; }

    /// <summary>Finds the filter that gives this noise unit variance. After silence or a NaN, it gives zeros.</summary>
    /// <param name="noise">The noise.</param>
    /// <param name="weights">How much each sample's prediction counts; empty for all alike.</param>
    /// <param name="order">The earlier samples to predict from.</param>
    /// <param name="loading">White noise that is assumed on top, as a share of the power. It limits the depth of the nulls.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fit(ReadOnlySpan<Complex32> noise, ReadOnlySpan<float> weights, int order, double loading)
    {
        Require.InRange(order, 0, MaxOrder);
        Require.InRange(noise.Length, order + 1, _weighted.Length, nameof(noise));
        Require.Length(weights.Length, weights.IsEmpty ? 0 : noise.Length, nameof(weights));
        Require.InRange(loading, 1e-6, 1e6);
        (Order, int size, int count) = (order, 2 * (order + 1), noise.Length - order);
        for (int n = 0; n < noise.Length; n++)
        {
            (_parts[n], _parts[_weighted.Length + n]) = (noise[n].Real, noise[n].Imaginary);
        }

        // The covariance of I and Q of the oldest sample, ..., I and Q of the newest.
        ReadOnlySpan<float> Part(int index) => _parts.AsSpan((index % 2 * _weighted.Length) + (index / 2), count);
        double total = weights.IsEmpty ? count : FloatSpan.Sum(weights[order..]), trace = 0;
        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<float> weighted = weights.IsEmpty ? Part(row) : _weighted.AsSpan(0, count);
            if (!weights.IsEmpty)
            {
                FloatSpan.Multiply(Part(row), weights[order..], _weighted);
            }

            for (int column = 0; column <= row; column++)
            {
                _covariance[(row * size) + column] = FloatSpan.Dot(weighted, Part(column)) / total;
            }

            trace += _covariance[row * (size + 1)].Real;
        }

        Array.Clear(_taps);
        if (trace > 1e-30 && double.IsFinite(trace))
        {
            for (int row = 0; row < size; row++)
            {
                _covariance[row * (size + 1)] += loading * trace / size;
            }

            Cholesky.Factor(_covariance, size);
            AddOutput(size - 2, Complex32.One);
            AddOutput(size - 1, Complex32.ImaginaryOne);
        }
    }

    /// <summary>Filters samples, or a channel's taps, with zeros before them. The output is another span of that length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<Complex32> input, Span<Complex32> output)
    {
        Require.Length(output.Length, input.Length, nameof(output));
        Require.InRange(input.Length, 0, _conjugates.Length, nameof(input));
        for (int n = 0; n < input.Length; n++)
        {
            _conjugates[n] = input[n].Conjugate();
        }

        output.Clear();
        for (int lag = 0; lag <= Order && lag < input.Length; lag++)
        {
            ComplexSpan.AddScaled(input, _taps[lag].Direct, output[lag..]);
            ComplexSpan.AddScaled(_conjugates, _taps[lag].Mirrored, output[lag..]);
        }
    }

    /// <summary>A row of the inverse of the Cholesky factor gives what is new in that component, with unit variance.</summary>
    private void AddOutput(int row, Complex32 axis)
    {
        Span<Complex> inverse = stackalloc Complex[2 * (Order + 1)];
        inverse[row] = 1;
        Cholesky.SolveUpper(_covariance, inverse);

        // a I + b Q = ((a − jb) x + (a + jb) conj(x)) / 2, and each axis gets half of the variance.
        for (int lag = 0; lag <= Order; lag++)
        {
            var both = new Complex32((float)inverse[2 * (Order - lag)].Real, (float)inverse[(2 * (Order - lag)) + 1].Real) / MathF.Sqrt(8);
            _taps[lag] = (_taps[lag].Direct + (axis * both.Conjugate()), _taps[lag].Mirrored + (axis * both));
        }
    }
}
