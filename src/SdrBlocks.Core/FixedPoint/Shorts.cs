using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// Sixteen 16-bit metrics, one for each window of a block: one AVX2 vector, or two of NEON or SSE. There are sixteen on every processor,
/// so that all give the same output. The fixed-point loops are written once over this type, and only it names an instruction set.
/// </summary>
internal readonly struct Shorts(Vector256<short> lanes)
{
    public const int Count = 16, Bytes = 32;

    private readonly Vector256<short> _lanes = lanes;

    /// <summary>Without vectors the loops still run, but far slower than those in floating point.</summary>
    public static bool IsFast => Vector128.IsHardwareAccelerated;

    public static Shorts Least => Broadcast(short.MinValue);

    /// <summary>Saturates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts operator +(Shorts left, Shorts right) => new(Vector256.AddSaturate(left._lanes, right._lanes));

    /// <summary>Saturates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts operator -(Shorts left, Shorts right) => new(Vector256.SubtractSaturate(left._lanes, right._lanes));

    /// <summary>For a result that is known to fit: some processors do twice as many of these in a cycle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts Difference(Shorts left, Shorts right) => new(left._lanes - right._lanes);

    /// <inheritdoc cref="Difference"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts Sum(Shorts left, Shorts right) => new(left._lanes + right._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts Broadcast(short value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts Max(Shorts left, Shorts right) => new(Vector256.Max(left._lanes, right._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts Min(Shorts left, Shorts right) => new(Vector256.Min(left._lanes, right._lanes));

    /// <summary>Clips to ±<paramref name="limit"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts Clip(Shorts values, short limit) => Min(Max(values, Broadcast((short)-limit)), Broadcast(limit));

    /// <summary>Eight values from each of two places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts LoadHalves(ref short low, ref short high) =>
        new(Vector256.Create(Vector128.LoadUnsafe(ref low), Vector128.LoadUnsafe(ref high)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void StoreHalves(ref short low, ref short high)
    {
        _lanes.GetLower().StoreUnsafe(ref low);
        _lanes.GetUpper().StoreUnsafe(ref high);
    }

    /// <summary>Interleaves the first four lanes of each half of two vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts ZipLow(Shorts even, Shorts odd) => new(Avx2.IsSupported
        ? Avx2.UnpackLow(even._lanes, odd._lanes)
        : Vector256.Create(ZipLow(even._lanes.GetLower(), odd._lanes.GetLower()), ZipLow(even._lanes.GetUpper(), odd._lanes.GetUpper())));

    /// <summary>Interleaves their last four.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts ZipHigh(Shorts even, Shorts odd) => new(Avx2.IsSupported
        ? Avx2.UnpackHigh(even._lanes, odd._lanes)
        : Vector256.Create(ZipHigh(even._lanes.GetLower(), odd._lanes.GetLower()), ZipHigh(even._lanes.GetUpper(), odd._lanes.GetUpper())));

    /// <summary>Two comparisons as two bits for each lane, the first as the lower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Exceed(Shorts first, Shorts firstRival, Shorts second, Shorts secondRival)
    {
        Vector256<byte> low = Vector256.GreaterThan(first._lanes, firstRival._lanes).AsByte();
        Vector256<byte> high = Vector256.GreaterThan(second._lanes, secondRival._lanes).AsByte();
        Vector256<byte> isHigh = Vector256.Create((ushort)0xff00).AsByte();
        return (Avx2.IsSupported ? Avx2.BlendVariable(low, high, isHigh) : Vector256.ConditionalSelect(isHigh, high, low))
            .ExtractMostSignificantBits();
    }

    /// <summary>Multiplies by a fraction of 32768, and rounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shorts Times(Shorts fraction) => new(Avx2.IsSupported
        ? Avx2.MultiplyHighRoundScale(_lanes, fraction._lanes)
        : Vector256.Create(Times(_lanes.GetLower(), fraction._lanes.GetLower()), Times(_lanes.GetUpper(), fraction._lanes.GetUpper())));

    /// <summary>Each lane takes the one whose <see cref="Selector"/> it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shorts Permute(Shorts selectors) => new(Vector256.IsHardwareAccelerated
        ? Vector256.ShuffleNative(_lanes.AsByte(), selectors._lanes.AsByte()).AsInt16()
        : Vector256.Create(Choose(selectors._lanes.GetLower().AsByte()), Choose(selectors._lanes.GetUpper().AsByte())));

    /// <summary>The places of a lane's two bytes.</summary>
    public static short Selector(int lane) => (short)((lane * 0x0202) + 0x0100);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<short> Choose(Vector128<byte> places) =>
        (Vector128.Shuffle(_lanes.GetLower().AsByte(), places)
            | Vector128.Shuffle(_lanes.GetUpper().AsByte(), places - Vector128.Create((byte)16))).AsInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> ZipLow(Vector128<short> even, Vector128<short> odd) =>
        Sse2.IsSupported ? Sse2.UnpackLow(even, odd)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipLow(even, odd)
        : (Vector128.WidenLower(even.AsUInt16()) | (Vector128.WidenLower(odd.AsUInt16()) << 16)).AsInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> ZipHigh(Vector128<short> even, Vector128<short> odd) =>
        Sse2.IsSupported ? Sse2.UnpackHigh(even, odd)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipHigh(even, odd)
        : (Vector128.WidenUpper(even.AsUInt16()) | (Vector128.WidenUpper(odd.AsUInt16()) << 16)).AsInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> Times(Vector128<short> values, Vector128<short> fractions) =>
        Ssse3.IsSupported ? Ssse3.MultiplyHighRoundScale(values, fractions)
        : AdvSimd.IsSupported ? AdvSimd.MultiplyRoundedDoublingSaturateHigh(values, fractions)
        : Vector128.Narrow(
            ((Vector128.WidenLower(values) * Vector128.WidenLower(fractions)) + Vector128.Create(1 << 14)) >> 15,
            ((Vector128.WidenUpper(values) * Vector128.WidenUpper(fractions)) + Vector128.Create(1 << 14)) >> 15);
}
