using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace SdrBlocks.Core.Numerics;

/// <summary>Four floats, on SSE or NEON.</summary>
internal readonly struct Lanes128(Vector128<float> lanes) : ILanes<Lanes128>
{
    private readonly Vector128<float> _lanes = lanes;

    public static bool IsSupported => Sse.IsSupported || AdvSimd.Arm64.IsSupported;

    public static int Count => 4;

    public float Largest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Vector128<float> pairs = Vector128.MaxNative(_lanes, Vector128.Shuffle(_lanes, Vector128.Create(2, 3, 0, 1)));
            return Vector128.MaxNative(pairs, Vector128.Shuffle(pairs, Vector128.Create(1, 0, 3, 2))).ToScalar();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 left, Lanes128 right) => new(left._lanes + right._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 left, Lanes128 right) => new(left._lanes - right._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 left, Lanes128 right) => new(left._lanes * right._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Broadcast(float value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Max(Lanes128 left, Lanes128 right) => new(Vector128.MaxNative(left._lanes, right._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Min(Lanes128 left, Lanes128 right) => new(Vector128.MinNative(left._lanes, right._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 MultiplyAdd(Lanes128 left, Lanes128 right, Lanes128 addend) =>
        new(Vector128.MultiplyAddEstimate(left._lanes, right._lanes, addend._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Select(Lanes128 mask, Lanes128 set, Lanes128 clear) =>
        new(Vector128.ConditionalSelect(mask._lanes, set._lanes, clear._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 GreaterThan(Lanes128 left, Lanes128 right) => new(Vector128.GreaterThan(left._lanes, right._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Lookup(ref float table, int length, Lanes128 indices) => new(LookupEach(ref table, indices._lanes.AsInt32()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> LookupEach(ref float table, Vector128<int> at) =>
        Vector128.Create(table.At(at[0]), table.At(at[1]), table.At(at[2]), table.At(at[3]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(ref float source, nint sourceRow, ref float target, nint targetRow)
    {
        Zip(Row(ref source, 0), Row(ref source, 2 * sourceRow), out Lanes128 evenLow, out Lanes128 evenHigh);
        Zip(Row(ref source, sourceRow), Row(ref source, 3 * sourceRow), out Lanes128 oddLow, out Lanes128 oddHigh);
        Zip(evenLow, oddLow, out Row(ref target, 0), out Row(ref target, targetRow));
        Zip(evenHigh, oddHigh, out Row(ref target, 2 * targetRow), out Row(ref target, 3 * targetRow));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static ref Lanes128 Row(ref float first, nint offset) => ref Unsafe.As<float, Lanes128>(ref first.At(offset));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(Lanes128 even, Lanes128 odd, out Lanes128 first, out Lanes128 second)
    {
        first = new(Sse.IsSupported ? Sse.UnpackLow(even._lanes, odd._lanes) : AdvSimd.Arm64.ZipLow(even._lanes, odd._lanes));
        second = new(Sse.IsSupported ? Sse.UnpackHigh(even._lanes, odd._lanes) : AdvSimd.Arm64.ZipHigh(even._lanes, odd._lanes));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Unzip(Lanes128 first, Lanes128 second, out Lanes128 even, out Lanes128 odd)
    {
        Vector128<float> a = first._lanes, b = second._lanes;
        even = new(Sse.IsSupported ? Sse.Shuffle(a, b, 0b10_00_10_00) : AdvSimd.Arm64.UnzipEven(a, b));
        odd = new(Sse.IsSupported ? Sse.Shuffle(a, b, 0b11_01_11_01) : AdvSimd.Arm64.UnzipOdd(a, b));
    }
}
