using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>Factors small Hermitian matrices in place, row by row. MathNet's would allocate for each burst.</summary>
internal static class Cholesky
{
    /// <summary>Replaces the lower triangle by L, where the matrix was L Lᴴ. Directions without energy get a zero column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Factor(Span<Complex> matrix, int size)
    {
        for (int row = 0; row < size; row++)
        {
            Span<Complex> current = matrix.Slice(row * size, row + 1);
            for (int column = 0; column <= row; column++)
            {
                ReadOnlySpan<Complex> earlier = matrix.Slice(column * size, column + 1);
                (double real, double imaginary) = (current[column].Real, current[column].Imaginary);
                for (int k = 0; k < column; k++)
                {
                    real -= (current[k].Real * earlier[k].Real) + (current[k].Imaginary * earlier[k].Imaginary);
                    imaginary -= (current[k].Imaginary * earlier[k].Real) - (current[k].Real * earlier[k].Imaginary);
                }

                current[column] = column == row ? Math.Sqrt(Math.Max(real, 0)) : Divide(new(real, imaginary), earlier[column].Real);
            }
        }
    }

    /// <summary>Replaces b by the x of L Lᴴ x = b.</summary>
    public static void Solve(ReadOnlySpan<Complex> factor, Span<Complex> vector)
    {
        int size = vector.Length;
        for (int row = 0; row < size; row++)
        {
            for (int k = 0; k < row; k++)
            {
                vector[row] -= factor[(row * size) + k] * vector[k];
            }

            vector[row] = Divide(vector[row], factor[(row * size) + row].Real);
        }

        SolveUpper(factor, vector);
    }

    /// <summary>Replaces b by the x of Lᴴ x = b. L may be the top left corner of a factor of a larger size.</summary>
    public static void SolveUpper(ReadOnlySpan<Complex> factor, Span<Complex> vector, int? factorSize = null)
    {
        for (int size = factorSize ?? vector.Length, row = vector.Length - 1; row >= 0; row--)
        {
            for (int k = row + 1; k < vector.Length; k++)
            {
                vector[row] -= Complex.Conjugate(factor[(k * size) + row]) * vector[k];
            }

            vector[row] = Divide(vector[row], factor[(row * size) + row].Real);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Divide(Complex value, double pivot) =>
        pivot > 0 ? new(value.Real / pivot, value.Imaginary / pivot) : Complex.Zero;
}
