using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>
/// A Hermitian matrix with few diagonals, and in its place the factor L of L Lᴴ. MathNet has no band storage, and would allocate.
/// </summary>
/// <param name="capacity">The most rows.</param>
/// <param name="band">The diagonals below the main one.</param>
internal sealed class BandMatrix(int capacity, int band)
{
    private readonly Complex[] _entries = new Complex[capacity * (band + 1)];

    public int Size { get; private set; } = capacity;

    public int Band => band;

    /// <summary>An entry of the lower triangle, within the band.</summary>
    public ref Complex this[int row, int column] => ref _entries[((row + 1) * band) + column];

    /// <summary>Makes it the identity of this size, times a number.</summary>
    public void Reset(int size, double diagonal)
    {
        Size = size;
        _entries.AsSpan(0, size * (band + 1)).Clear();
        for (int row = 0; row < size; row++)
        {
            this[row, row] = diagonal;
        }
    }

    /// <summary>Factors it. A pivot below <paramref name="leastPivot"/> is raised to that, and the result is then false.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor(double leastPivot)
    {
        bool isPositive = true;
        for (int row = 0; row < Size; row++)
        {
            int first = Math.Max(0, row - band);
            Span<Complex> current = Row(row, first);
            for (int i = 0; i < current.Length - 1; i++)
            {
                ReadOnlySpan<Complex> earlier = Row(first + i, first);
                current[i] = (current[i] - Dot(current[..i], earlier)) / earlier[i].Real;
            }

            double pivot = current[^1].Real - Dot(current[..^1], current).Real;
            isPositive &= pivot >= leastPivot;
            current[^1] = Math.Sqrt(pivot >= leastPivot ? pivot : leastPivot);
        }

        return isPositive;
    }

    /// <summary>Replaces b by the x of L x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(Span<Complex> vector)
    {
        for (int row = 0; row < Size; row++)
        {
            int first = Math.Max(0, row - band);
            ReadOnlySpan<Complex> entries = Row(row, first);
            Complex rest = vector[row];
            for (int i = 0; i < entries.Length - 1; i++)
            {
                rest -= entries[i] * vector[first + i];
            }

            vector[row] = rest * (1 / entries[^1].Real);
        }
    }

    /// <summary>Replaces b by the x of Lᴴ x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveUpper(Span<Complex> vector)
    {
        for (int row = Size - 1; row >= 0; row--)
        {
            int first = Math.Max(0, row - band);
            ReadOnlySpan<Complex> entries = Row(row, first);
            Complex value = vector[row] *= 1 / entries[^1].Real;
            for (int i = 0; i < entries.Length - 1; i++)
            {
                vector[first + i] -= Complex.Conjugate(entries[i]) * value;
            }
        }
    }

    /// <summary>Σ left × conj(right), over the length of the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Dot(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right)
    {
        double real = 0, imaginary = 0;
        for (int i = 0; i < left.Length; i++)
        {
            (Complex a, Complex b) = (left[i], right[i]);
            real += (a.Real * b.Real) + (a.Imaginary * b.Imaginary);
            imaginary += (a.Imaginary * b.Real) - (a.Real * b.Imaginary);
        }

        return new(real, imaginary);
    }

    private Span<Complex> Row(int row, int first) => _entries.AsSpan(((row + 1) * band) + first, row - first + 1);
}
