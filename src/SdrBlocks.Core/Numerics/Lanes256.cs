using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SdrBlocks.Core.Numerics;

/// <summary>Eight floats, on AVX2.</summary>
internal readonly struct Lanes256(Vector256<float> lanes) : ILanes<Lanes256>
{
    private readonly Vector256<float> _lanes = lanes;

    public static bool IsSupported => Avx2.IsSupported;

    public static int Count => 8;

    public float Largest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            return new Lanes128(Vector128.MaxNative(_lanes.GetLower(), _lanes.GetUpper())).Largest;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 left, Lanes256 right) => new(left._lanes + right._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 left, Lanes256 right) => new(left._lanes - right._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 left, Lanes256 right) => new(left._lanes * right._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Broadcast(float value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Max(Lanes256 left, Lanes256 right) => new(Vector256.MaxNative(left._lanes, right._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Min(Lanes256 left, Lanes256 right) => new(Vector256.MinNative(left._lanes, right._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 MultiplyAdd(Lanes256 left, Lanes256 right, Lanes256 addend) =>
        new(Vector256.MultiplyAddEstimate(left._lanes, right._lanes, addend._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Select(Lanes256 mask, Lanes256 set, Lanes256 clear) =>
        new(Avx.BlendVariable(clear._lanes, set._lanes, mask._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 GreaterThan(Lanes256 left, Lanes256 right) => new(Vector256.GreaterThan(left._lanes, right._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Lookup(ref float table, int length, Lanes256 indices)
    {
        // A permutation for each vector of the table is several times faster than a gather, until the table is long.
        Vector256<int> at = indices._lanes.AsInt32();
        if (length > 64)
        {
            return LookupEach(ref table, at);
        }

        Vector256<float> found = Avx2.PermuteVar8x32(Vector256.LoadUnsafe(ref table), at);
        for (int first = 8; first < length; first += 8)
        {
            Vector256<float> isHere = Vector256.GreaterThan(at, Vector256.Create(first - 1)).AsSingle();
            found = Avx.BlendVariable(found, Avx2.PermuteVar8x32(Vector256.LoadUnsafe(ref table, (nuint)first), at), isHere);
        }

        return new(found);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(ref float source, nint sourceRow, ref float target, nint targetRow)
    {
        // Loading half a vector into place is free, so four columns at a time need no shuffle across the halves.
        for (nint column = 0; column < 8; column += 4)
        {
            ref float upper = ref source.At(column), lower = ref upper.At(4 * sourceRow), row = ref target.At(column * targetRow);
            Vector256<float> a = Halves(ref upper, ref lower, 0), b = Halves(ref upper, ref lower, sourceRow);
            Vector256<float> c = Halves(ref upper, ref lower, 2 * sourceRow), d = Halves(ref upper, ref lower, 3 * sourceRow);
            (a, b, c, d) = (Avx.UnpackLow(a, c), Avx.UnpackLow(b, d), Avx.UnpackHigh(a, c), Avx.UnpackHigh(b, d));
            Avx.UnpackLow(a, b).StoreUnsafe(ref row);
            Avx.UnpackHigh(a, b).StoreUnsafe(ref row, (nuint)targetRow);
            Avx.UnpackLow(c, d).StoreUnsafe(ref row, (nuint)(2 * targetRow));
            Avx.UnpackHigh(c, d).StoreUnsafe(ref row, (nuint)(3 * targetRow));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<float> Halves(ref float upper, ref float lower, nint offset) =>
            Vector256.Create(Vector128.LoadUnsafe(ref upper, (nuint)offset), Vector128.LoadUnsafe(ref lower, (nuint)offset));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(Lanes256 even, Lanes256 odd, out Lanes256 first, out Lanes256 second)
    {
        // AVX unpacks within each 128-bit half.
        Vector256<float> low = Avx.UnpackLow(even._lanes, odd._lanes);
        Vector256<float> high = Avx.UnpackHigh(even._lanes, odd._lanes);
        first = new(Avx.InsertVector128(low, high.GetLower(), 1));
        second = new(Avx.Permute2x128(low, high, 0x31));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Unzip(Lanes256 first, Lanes256 second, out Lanes256 even, out Lanes256 odd)
    {
        Vector256<float> low = Avx.InsertVector128(first._lanes, second._lanes.GetLower(), 1);
        Vector256<float> high = Avx.Permute2x128(first._lanes, second._lanes, 0x31);
        even = new(Avx.Shuffle(low, high, 0b10_00_10_00));
        odd = new(Avx.Shuffle(low, high, 0b11_01_11_01));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes256 LookupEach(ref float table, Vector256<int> at) => new(Vector256.Create(
        Lanes128.LookupEach(ref table, at.GetLower()), Lanes128.LookupEach(ref table, at.GetUpper())));
}
