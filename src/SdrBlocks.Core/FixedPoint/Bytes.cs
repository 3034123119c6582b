using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>Thirty-two costs of eight bits, which saturate: one AVX2 vector, or two of NEON or SSE, as for <see cref="Shorts"/>.</summary>
internal readonly struct Bytes(Vector256<byte> lanes)
{
    public const int Count = 32;

    private readonly Vector256<byte> _lanes = lanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Bytes operator +(Bytes left, Bytes right) => new(Vector256.AddSaturate(left._lanes, right._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Bytes operator -(Bytes left, Bytes right) => new(Vector256.SubtractSaturate(left._lanes, right._lanes));

    public static Bytes Of(ReadOnlySpan<byte> values) => new(Vector256.Create(values));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Bytes Min(Bytes left, Bytes right) => new(Vector256.Min(left._lanes, right._lanes));

    /// <summary>A bit for each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Equal(Bytes left, Bytes right) => Vector256.Equals(left._lanes, right._lanes).ExtractMostSignificantBits();

    /// <summary>Each lane takes the one of a word's four bytes whose number it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Bytes Pick(uint word, Bytes numbers) => new(Avx2.IsSupported
        ? Avx2.Shuffle(Vector256.Create(word).AsByte(), numbers._lanes)
        : Vector256.Create(
            Vector128.ShuffleNative(Vector128.Create(word).AsByte(), numbers._lanes.GetLower()),
            Vector128.ShuffleNative(Vector128.Create(word).AsByte(), numbers._lanes.GetUpper())));

    /// <summary>Interleaves two vectors: even[0], odd[0], even[1], ...</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(Bytes even, Bytes odd, out Bytes first, out Bytes second)
    {
        if (Avx2.IsSupported)
        {
            // AVX unpacks within each 128-bit half.
            Vector256<byte> low = Avx2.UnpackLow(even._lanes, odd._lanes), high = Avx2.UnpackHigh(even._lanes, odd._lanes);
            first = new(low.WithUpper(high.GetLower()));
            second = new(Avx2.Permute2x128(low, high, 0x31));
            return;
        }

        first = Zip(even._lanes.GetLower(), odd._lanes.GetLower());
        second = Zip(even._lanes.GetUpper(), odd._lanes.GetUpper());
    }

    /// <summary>The least lane, in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Bytes Least()
    {
        Vector128<byte> least = Vector128.Min(_lanes.GetLower(), _lanes.GetUpper());
        least = Vector128.Min(least, Vector128.Shuffle(least.AsUInt64(), Vector128.Create(1UL, 0)).AsByte());
        least = Vector128.Min(least, (least.AsUInt64() >> 32).AsByte());
        least = Vector128.Min(least, (least.AsUInt64() >> 16).AsByte());
        least = Vector128.ShuffleNative(Vector128.Min(least, (least.AsUInt64() >> 8).AsByte()), default);
        return new(Vector256.Create(least, least));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Bytes Zip(Vector128<byte> even, Vector128<byte> odd) => new(
        Sse2.IsSupported ? Vector256.Create(Sse2.UnpackLow(even, odd), Sse2.UnpackHigh(even, odd))
        : AdvSimd.Arm64.IsSupported ? Vector256.Create(AdvSimd.Arm64.ZipLow(even, odd), AdvSimd.Arm64.ZipHigh(even, odd))
        : (Vector256.WidenLower(even.ToVector256()) | (Vector256.WidenLower(odd.ToVector256()) << 8)).AsByte());
}
