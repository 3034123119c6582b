using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>The constant of each branch in each window. Those of a window change where its channel does.</summary>
internal abstract class BranchConstants
{
    private (int First, int End) _rows;

    protected BranchConstants(int branches) => Lanes = new(branches);

    protected ShortRows Lanes { get; }

    /// <summary>The branch at each place of a row, in the order in which the butterflies read them.</summary>
    public static int[] Order(int radix, int states)
    {
        (int width, int middles, int[] order) = (Math.Min(4, radix), states / radix, new int[states * radix]);
        for (int place = 0; place < order.Length; place++)
        {
            (int oldest, int middle, int group) = (place / width % radix, place / width / radix % middles, place / width / states);
            order[place] = (oldest * states) + (middle * radix) + (group * width) + (place % width);
        }

        return order;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Shorts Of(int row)
    {
        if (row < _rows.First || row >= _rows.End)
        {
            _rows = Move(row);
        }

        return ref Lanes.First;
    }

    protected void Forget() => _rows = default;

    /// <summary>Fills <see cref="Lanes"/> for a row, and returns the rows for which that holds.</summary>
    protected abstract (int First, int End) Move(int row);
}
