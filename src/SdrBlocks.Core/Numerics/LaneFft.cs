using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Trellises;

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
    public void Forward(Span<float> points)
    {
        RequireWhole(points);
        foreach (Twiddle[] twiddles in _passes)
        {
            Pass<No>(points, twiddles);
        }

        CombinePairs(points);
    }

    /// <summary>From the order of reversed bits to natural order, by decimation in time.</summary>
    public void Inverse(Span<float> points)
    {
        RequireWhole(points);
        CombinePairs(points);
        for (int pass = _passes.Length - 1; pass >= 0; pass--)
        {
            Pass<Yes>(points, _passes[pass]);
        }
    }

    /// <summary>
    /// Transforms one set of points, multiplies them by a spectrum in the order of reversed bits, and transforms them back.
    /// The stores set the pace, so the three innermost steps are one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Convolve(Span<float> points, ReadOnlySpan<Complex32> spectrum)
    {
        Require.That(points.Length == 2 * TLanes.Count * _size && spectrum.Length == _size, "The points must fill one transform.");
        bool isPowerOfFour = _size == 1 << (2 * _passes.Length);
        int outer = _passes.Length - (isPowerOfFour ? 1 : 0);
        for (int pass = 0; pass < outer; pass++)
        {
            Pass<No>(points, _passes[pass]);
        }

        ref TLanes at = ref LaneMemory.First<TLanes>(points);
        for (; isPowerOfFour && spectrum.Length >= 4; spectrum = spectrum[4..], at = ref at.At(8))
        {
            Point a = Point.Load<No>(ref at), b = Point.Load<No>(ref at.At(2)), c = Point.Load<No>(ref at.At(4)), d =
                Point.Load<No>(ref at.At(6));
            Transform(ref a, ref b, ref c, ref d);
            (a, b, c, d) = (a.Times(in spectrum[0]), b.Times(in spectrum[2]), c.Times(in spectrum[1]), d.Times(in spectrum[3]));

            // A second forward transform gives the inverse one with its times reversed.
            Transform(ref a, ref b, ref c, ref d);
            a.Store<No>(ref at);
            d.Store<No>(ref at.At(2));
            c.Store<No>(ref at.At(4));
            b.Store<No>(ref at.At(6));
        }

        for (; spectrum.Length >= 2; spectrum = spectrum[2..], at = ref at.At(4))
        {
            Point a = Point.Load<No>(ref at), b = Point.Load<No>(ref at.At(2));
            (a, b) = (new Point(a.X + b.X, a.Y + b.Y).Times(in spectrum[0]), new Point(a.X - b.X, a.Y - b.Y).Times(in spectrum[1]));
            new Point(a.X + b.X, a.Y + b.Y).Store<No>(ref at);
            new Point(a.X - b.X, a.Y - b.Y).Store<No>(ref at.At(2));
        }

        for (int pass = outer - 1; pass >= 0; pass--)
        {
            Pass<Yes>(points, _passes[pass]);
        }
    }

    /// <summary>The transform of four points, in natural order on both sides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Transform(ref Point a, ref Point b, ref Point c, ref Point d)
    {
        Point evenSum = new(a.X + c.X, a.Y + c.Y), even = new(a.X - c.X, a.Y - c.Y);
        Point oddSum = new(b.X + d.X, b.Y + d.Y), odd = new(b.X - d.X, b.Y - d.Y);
        a = new(evenSum.X + oddSum.X, evenSum.Y + oddSum.Y);
        b = new(even.X + odd.Y, even.Y - odd.X);
        c = new(evenSum.X - oddSum.X, evenSum.Y - oddSum.Y);
        d = new(even.X - odd.Y, even.Y + odd.X);
    }

    /// <summary>The butterflies of groups of four points have no twiddles, and get a loop of their own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pass<TInverse>(Span<float> points, Twiddle[] twiddles)
        where TInverse : struct, IFlag
    {
        ref TLanes first = ref LaneMemory.First<TLanes>(points);
        ref Twiddle factors = ref twiddles[0];
        (nint point, nint bytes) = (2 * Unsafe.SizeOf<TLanes>(), points.Length * sizeof(float));
        (nint quarter, nint rest) = (twiddles.Length / 3 * point, twiddles.Length * point);
        if (quarter == point)
        {
            for (nint at = 0; at < bytes; at += 4 * point)
            {
                Butterfly<TInverse, No>(ref first.Plus(at), point, 3 * point, ref factors);
            }

            return;
        }

        for (nint group = 0; group < bytes; group += 4 * quarter)
        {
            ref Twiddle own = ref factors;
            ref TLanes end = ref first.Plus(group + quarter);
            for (ref TLanes at = ref first.Plus(group); !Unsafe.AreSame(ref at, ref end); at = ref at.At(2), own = ref own.At(3))
            {
                Butterfly<TInverse, Yes>(ref at, quarter, rest, ref own);
            }
        }
    }

    /// <summary>With real and imaginary parts traded, a forward transform is an inverse one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly<TInverse, TTurns>(ref TLanes at, nint quarter, nint rest, ref Twiddle factors)
        where TInverse : struct, IFlag
        where TTurns : struct, IFlag
    {
        // The second and the third point trade places on the side whose bits are reversed.
        ref TLanes second = ref at.Plus(quarter), third = ref second.Plus(quarter), fourth = ref at.Plus(rest);
        Point a = Point.Load<TInverse>(ref at), d = Point.Load<TInverse>(ref fourth);
        Point b = TInverse.IsSet ? Point.Load<TInverse>(ref third) : Point.Load<TInverse>(ref second);
        Point c = TInverse.IsSet ? Point.Load<TInverse>(ref second) : Point.Load<TInverse>(ref third);
        if (TTurns.IsSet && TInverse.IsSet)
        {
            b = b.Times(ref factors);
            c = c.Times(ref factors.At(1));
            d = d.Times(ref factors.At(2));
        }

        Transform(ref a, ref b, ref c, ref d);
        a.Store<TInverse>(ref at);
        if (TTurns.IsSet && !TInverse.IsSet)
        {
            b = b.Times(ref factors);
            c = c.Times(ref factors.At(1));
            d = d.Times(ref factors.At(2));
        }

        b.Store<TInverse>(ref TInverse.IsSet ? ref second : ref third);
        c.Store<TInverse>(ref TInverse.IsSet ? ref third : ref second);
        d.Store<TInverse>(ref fourth);
    }

    private void RequireWhole(Span<float> points) =>
        Require.That((points.Length & ((2 * TLanes.Count * _size) - 1)) == 0, "The points must fill whole transforms.");

    /// <summary>The pass of radix 2 that is left where the size is no power of four.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CombinePairs(Span<float> points)
    {
        ref TLanes first = ref LaneMemory.First<TLanes>(points);
        for (nint at = 0, end = _size > 1 << (2 * _passes.Length) ? points.Length / TLanes.Count : 0; at < end; at += 4)
        {
            ref TLanes pair = ref first.At(at);
            Point a = Point.Load<No>(ref pair), b = Point.Load<No>(ref pair.At(2));
            new Point(a.X + b.X, a.Y + b.Y).Store<No>(ref pair);
            new Point(a.X - b.X, a.Y - b.Y).Store<No>(ref pair.At(2));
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
        public static Point Load<TTraded>(ref TLanes at)
            where TTraded : struct, IFlag => new(at.At(TTraded.IsSet ? 1 : 0), at.At(TTraded.IsSet ? 0 : 1));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store<TTraded>(ref TLanes at)
            where TTraded : struct, IFlag
        {
            at = TTraded.IsSet ? Y : X;
            at.At(1) = TTraded.IsSet ? X : Y;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Point Times(in Complex32 factor)
        {
            TLanes real = TLanes.Broadcast(factor.Real), imaginary = TLanes.Broadcast(factor.Imaginary);
            return new((X * real) - (Y * imaginary), TLanes.MultiplyAdd(X, imaginary, Y * real));
        }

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
