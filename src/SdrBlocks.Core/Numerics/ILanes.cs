namespace SdrBlocks.Core.Numerics;

/// <summary>
/// A vector of metrics. Trellis loops are written once over this type, and only its implementations name an instruction set.
/// No lane may hold NaN: <see cref="Max"/> and <see cref="Min"/> are the processor's own.
/// </summary>
internal interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    /// <summary>The largest lane.</summary>
    float Largest { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf Broadcast(float value);

    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract TSelf Min(TSelf left, TSelf right);

    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    /// <summary>
    /// Takes each lane from <paramref name="set"/> where all the mask's bits are set, and from <paramref name="clear"/> where none is.
    /// </summary>
    static abstract TSelf Select(TSelf mask, TSelf set, TSelf clear);

    /// <summary>A mask for <see cref="Select"/>.</summary>
    static abstract TSelf GreaterThan(TSelf left, TSelf right);

    /// <summary>
    /// table[index] in each lane. The indices are the bits of integers below <paramref name="length"/>,
    /// and the table can be read up to the end of a whole vector.
    /// </summary>
    static abstract TSelf Lookup(ref float table, int length, TSelf indices);

    /// <summary>Transposes a square of <see cref="Count"/> rows, which lie so many floats apart, into another place.</summary>
    static abstract void Transpose(ref float source, nint sourceRow, ref float target, nint targetRow);

    /// <summary>Interleaves two vectors: even[0], odd[0], even[1], ...</summary>
    static abstract void Zip(TSelf even, TSelf odd, out TSelf first, out TSelf second);

    /// <summary>The inverse of <see cref="Zip"/>.</summary>
    static abstract void Unzip(TSelf first, TSelf second, out TSelf even, out TSelf odd);
}
