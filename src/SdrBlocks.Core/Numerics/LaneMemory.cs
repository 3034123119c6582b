using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>Unchecked vector access. A loop slices its spans once, which checks their lengths, and then uses these.</summary>
internal static class LaneMemory
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref TLanes First<TLanes>(ReadOnlySpan<float> values)
        where TLanes : unmanaged => ref Unsafe.As<float, TLanes>(ref MemoryMarshal.GetReference(values));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At<T>(this ref T first, nint index)
        where T : unmanaged => ref Unsafe.Add(ref first, index);

    /// <summary>By bytes, which the processor adds for free; an index in vectors costs a shift at each use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T Plus<T>(this ref T first, nint bytes)
        where T : unmanaged => ref Unsafe.AddByteOffset(ref first, bytes);

    public static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;
}
