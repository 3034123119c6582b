using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>Unchecked vector access. A loop slices its spans once, which checks their lengths, and then uses these.</summary>
internal static class LaneMemory
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref TLanes First<TLanes>(ReadOnlySpan<float> values)
        where TLanes : unmanaged => ref Unsafe.As<float, TLanes>(ref MemoryMarshal.GetReference(values));

    /// <summary>Integers, for <see cref="ILanes{TSelf}.Lookup"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref TLanes First<TLanes>(ReadOnlySpan<int> indices)
        where TLanes : unmanaged => ref Unsafe.As<int, TLanes>(ref MemoryMarshal.GetReference(indices));

    /// <summary>The width of the widest vector that this processor has, up to <paramref name="most"/>.</summary>
    public static int LanesUpTo(int most) =>
        most >= Lanes256.Count && Lanes256.IsSupported ? Lanes256.Count
        : most >= Lanes128.Count && Lanes128.IsSupported ? Lanes128.Count
        : ScalarLane.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At<T>(this ref T first, nint index)
        where T : unmanaged => ref Unsafe.Add(ref first, index);

    /// <summary>By bytes, which the processor adds for free; an index in vectors costs a shift at each use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T Plus<T>(this ref T first, nint bytes)
        where T : unmanaged => ref Unsafe.AddByteOffset(ref first, bytes);

    public static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;
}
