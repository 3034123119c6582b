using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>Turns the rows of a matrix of 32-bit words into its columns.</summary>
internal static class Transposition
{
    public static void Of(ReadOnlySpan<float> matrix, int rows, int columns, Span<float> transposed)
    {
        int lanes = LaneMemory.LanesUpTo((rows | columns) & -(rows | columns));
        if (lanes == Lanes256.Count)
        {
            Of<Lanes256>(matrix, rows, columns, transposed);
        }
        else if (lanes == Lanes128.Count)
        {
            Of<Lanes128>(matrix, rows, columns, transposed);
        }
        else
        {
            Of<ScalarLane>(matrix, rows, columns, transposed);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Of<TLanes>(ReadOnlySpan<float> matrix, nint rows, nint columns, Span<float> transposed)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int size = (int)(rows * columns);
        ref float source = ref LaneMemory.First<float>(matrix[..size]), target = ref LaneMemory.First<float>(transposed[..size]);
        for (nint row = 0; row < rows; row += TLanes.Count)
        {
            for (nint column = 0; column < columns; column += TLanes.Count)
            {
                TLanes.Transpose(ref source.At((row * columns) + column), columns, ref target.At((column * rows) + row), rows);
            }
        }
    }
}
