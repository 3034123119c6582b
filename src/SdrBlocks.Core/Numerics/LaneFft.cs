using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>
/// Fourier transforms in place, one in each lane, by radix 4. A point is a vector of real parts and then one of imaginary parts,
/// so the butterflies need no shuffle. Several transforms may lie end to end. Neither direction scales.
/// </summary>
internal sealed class LaneFft<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly int _size;

    /// <summary>For each pass from the widest on, and each butterfly of a group: its three twiddle factors.</summary>
    private readonly Twiddle[][] _passes;

    /// <param name="size">A power of two.</param>
    public LaneFft(int size)
    {
        (_size, _passes) = (size, new Twiddle[BitOperations.Log2((uint)size) / 2][]);
        for (int pass = 0, group = size; pass < _passes.Length; pass++, group /= 4)
        {
            _passes[pass] = new Twiddle[3 * group / 4];
            for (int i = 0; i < _passes[pass].Length; i++)
            {
                Complex32 factor = Filters.Mixer.Phasor(-(double)(i / 3) * (1 + (i % 3)) / group);
                _passes[pass][i] = new(factor.Real, factor.Imaginary, -factor.Imaginary);
            }
        }
    }

    /// <summary>Where a bin lies in the order of reversed bits.</summary>
    public int PlaceOf(int bin)
    {
        int place = 0;
        for (int bit = 1; bit < _size; bit *= 2, bin /= 2)
        {
            place = (2 * place) + (bin & 1);
        }

        return place;
    }

    /// <summary>From natural order to that of reversed bits, by decimation in frequency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scramble(Span<float> points, bool isInverse = false)
    {
        ref TLanes real = ref Part(points, isInverse), imaginary = ref Part(points, !isInverse);
        nint bytes = points.Length * sizeof(float);
        foreach (Twiddle[] twiddles in _passes)
        {
            nint quarter = twiddles.Length / 3 * PointBytes;
            for (nint at = 0; at < bytes; at = Next(at, quarter))
            {
                ref TLanes x = ref real.Plus(at), y = ref imaginary.Plus(at);
                (Point a, Point b) = (new(x, y), Point.Load(ref x, ref y, quarter));
                (Point c, Point d) = (Point.Load(ref x, ref y, 2 * quarter), Point.Load(ref x, ref y, 3 * quarter));
                Butterfly(ref a, ref b, ref c, ref d);
                Turn(twiddles, at, quarter, ref b, ref c, ref d);
                a.Store(ref x, ref y, 0);
                c.Store(ref x, ref y, quarter);
                b.Store(ref x, ref y, 2 * quarter);
                d.Store(ref x, ref y, 3 * quarter);
            }
        }

        CombinePairs(points);
    }

    /// <summary>From the order of reversed bits to natural order, by decimation in time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unscramble(Span<float> points, bool isInverse = false)
    {
        CombinePairs(points);
        ref TLanes real = ref Part(points, isInverse), imaginary = ref Part(points, !isInverse);
        nint bytes = points.Length * sizeof(float);
        for (int pass = _passes.Length - 1; pass >= 0; pass--)
        {
            Twiddle[] twiddles = _passes[pass];
            nint quarter = twiddles.Length / 3 * PointBytes;
            for (nint at = 0; at < bytes; at = Next(at, quarter))
            {
                ref TLanes x = ref real.Plus(at), y = ref imaginary.Plus(at);
                (Point a, Point c) = (new(x, y), Point.Load(ref x, ref y, quarter));
                (Point b, Point d) = (Point.Load(ref x, ref y, 2 * quarter), Point.Load(ref x, ref y, 3 * quarter));
                Turn(twiddles, at, quarter, ref b, ref c, ref d);
                Butterfly(ref a, ref b, ref c, ref d);
                a.Store(ref x, ref y, 0);
                b.Store(ref x, ref y, quarter);
                c.Store(ref x, ref y, 2 * quarter);
                d.Store(ref x, ref y, 3 * quarter);
            }
        }
    }

    private static nint PointBytes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => 2 * Unsafe.SizeOf<TLanes>();
    }

    /// <summary>With real and imaginary parts traded, the forward transform is the inverse one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref TLanes Part(Span<float> points, bool isSecond) => ref LaneMemory.First<TLanes>(points).At(isSecond ? 1 : 0);

    /// <summary>The next point that lies in the first quarter of a group.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Next(nint at, nint quarter) => ((at | (3 * quarter)) + PointBytes) & ~(3 * quarter);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(ref Point a, ref Point b, ref Point c, ref Point d)
    {
        Point evenSum = new(a.X + c.X, a.Y + c.Y), even = new(a.X - c.X, a.Y - c.Y);
        Point oddSum = new(b.X + d.X, b.Y + d.Y), odd = new(b.X - d.X, b.Y - d.Y);
        a = new(evenSum.X + oddSum.X, evenSum.Y + oddSum.Y);
        c = new(evenSum.X - oddSum.X, evenSum.Y - oddSum.Y);
        b = new(even.X + odd.Y, even.Y - odd.X);
        d = new(even.X - odd.Y, even.Y + odd.X);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(Twiddle[] twiddles, nint at, nint quarter, ref Point b, ref Point c, ref Point d)
    {
        if (quarter > PointBytes)
        {
            ref Twiddle first = ref twiddles[0].At((nint)((nuint)(at & (quarter - 1)) / (nuint)PointBytes) * 3);
            b = b.Times(ref first);
            c = c.Times(ref first.At(1));
            d = d.Times(ref first.At(2));
        }
    }

    /// <summary>The pass of radix 2 that is left where the size is no power of four.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CombinePairs(Span<float> points)
    {
        Require.That(points.Length % (2 * TLanes.Count * _size) == 0, "The points must fill whole transforms.");
        for (nint at = 0; at < points.Length * sizeof(float) && _size > 1 << (2 * _passes.Length); at += 2 * PointBytes)
        {
            ref TLanes pair = ref LaneMemory.First<TLanes>(points).Plus(at);
            (Point a, Point b) = (new(pair, pair.At(1)), new(pair.At(2), pair.At(3)));
            (pair, pair.At(1), pair.At(2), pair.At(3)) = (a.X + b.X, a.Y + b.Y, a.X - b.X, a.Y - b.Y);
        }
    }

    private readonly struct Twiddle(float cosine, float sine, float negativeSine)
    {
        public readonly float Cosine = cosine, Sine = sine, NegativeSine = negativeSine;
    }

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Point(TLanes x, TLanes y)
    {
        public readonly TLanes X = x, Y = y;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point Load(ref TLanes x, ref TLanes y, nint bytes) => new(x.Plus(bytes), y.Plus(bytes));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(ref TLanes x, ref TLanes y, nint bytes) => (x.Plus(bytes), y.Plus(bytes)) = (X, Y);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Point Times(ref Twiddle factor)
        {
            TLanes cosine = TLanes.Broadcast(factor.Cosine);
            return new(
                TLanes.MultiplyAdd(Y, TLanes.Broadcast(factor.NegativeSine), X * cosine),
                TLanes.MultiplyAdd(X, TLanes.Broadcast(factor.Sine), Y * cosine));
        }
    }
}
