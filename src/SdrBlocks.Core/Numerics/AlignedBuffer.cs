using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>Floats that start on a cache line, so that no vector load straddles two.</summary>
internal readonly struct AlignedBuffer
{
    private const int LineBytes = 64;

    private readonly float[] _array;
    private readonly int _start;
    private readonly int _length;

    public AlignedBuffer(int length)
    {
        _array = GC.AllocateArray<float>(length + (LineBytes / sizeof(float)), pinned: true);
        _start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_array, 0) & (LineBytes - 1)) / sizeof(float);
        _length = length;
    }

    /// <summary>For a loop that knows the length.</summary>
    public ref float First
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_array), _start);
    }

    public Span<float> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _array.AsSpan(_start, _length);
    }
}
