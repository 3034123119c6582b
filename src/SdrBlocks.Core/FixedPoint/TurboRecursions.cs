using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// Max-log on windows for a recursive systematic code of eight states, which stay in registers. Both of its polynomials tap the newest
/// and the oldest bit, so a butterfly has two classes. Metrics are counted from that of state 0, which is not stored,
/// and the inputs are clipped so that no sum overflows.
/// </summary>
internal abstract class TurboRecursions
{
    /// <summary>The metrics that are stored: those of states 1 to 7.</summary>
    public const int States = 7;

    /// <summary>Metrics lie at most three sums of these apart, and six just after an edge.</summary>
    public const short DataLimit = 1535, ParityLimit = 511;

    /// <summary>The metric of a state that cannot be, beside 0.</summary>
    public const short Impossible = -3 * (DataLimit + ParityLimit);

    /// <summary>Null for another kind of code.</summary>
    public static TurboRecursions? Create(int memory, int[] codedLabels) =>
        memory == 3 && codedLabels is [int data, int parity] && (data & parity & 0b1001) == 0b1001
            ? (data & 0b110, parity & 0b110) switch
            {
                (0b100, 0b010) => new Loops<No, Yes, Yes, No>(),
                (0b010, 0b100) => new Loops<Yes, No, No, Yes>(),
                (0b100, 0b110) => new Loops<No, Yes, Yes, Yes>(),
                (0b010, 0b110) => new Loops<Yes, No, Yes, Yes>(),
                _ => null,
            }
            : null;

    /// <summary>From the first set of state metrics, fills one more set for each row.</summary>
    public abstract void Forward(ReadOnlySpan<Shorts> data, ReadOnlySpan<Shorts> parities, Span<Shorts> alphas);

    /// <summary>
    /// Moves <paramref name="beta"/> from after the last row to before the first, and writes the extrinsics of the data bits or the
    /// parities.
    /// </summary>
    public abstract void Backward(
        ReadOnlySpan<Shorts> data, ReadOnlySpan<Shorts> parities, ReadOnlySpan<Shorts> alphas, Span<Shorts> beta, Span<Shorts> extrinsics,
        bool ofParities);

    /// <summary>The flags say which middle bits of the register the feedback taps, and which the parity.</summary>
    private sealed class Loops<TData1, TData2, TParity1, TParity2> : TurboRecursions
        where TData1 : struct, IFlag
        where TData2 : struct, IFlag
        where TParity1 : struct, IFlag
        where TParity2 : struct, IFlag
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Forward(ReadOnlySpan<Shorts> data, ReadOnlySpan<Shorts> parities, Span<Shorts> alphas)
        {
            ref Shorts xs = ref MemoryMarshal.GetReference(data), ps = ref MemoryMarshal.GetReference(parities[..data.Length]);
            ref Shorts alpha = ref alphas[..((data.Length + 1) * States)][0];
            Shorts s1 = alpha, s2 = alpha.At(1), s3 = alpha.At(2), s4 = alpha.At(3), s5 = alpha.At(4), s6 = alpha.At(5), s7 = alpha.At(6);
            for (nint at = 0, end = data.Length * Shorts.Bytes; at < end; at += Shorts.Bytes)
            {
                Shorts x = xs.Plus(at), p = ps.Plus(at), both = Shorts.Sum(x, p), s0 = default;
                Butterfly(ref s0, ref s4, false, false, x, p, both);
                Butterfly(ref s1, ref s5, TData1.IsSet, TParity1.IsSet, x, p, both);
                Butterfly(ref s2, ref s6, TData2.IsSet, TParity2.IsSet, x, p, both);
                Butterfly(ref s3, ref s7, TData1.IsSet != TData2.IsSet, TParity1.IsSet != TParity2.IsSet, x, p, both);
                CountFrom(s0, s4, s1, s5, s2, s6, s3, s7, out s1, out s2, out s3, out s4, out s5, out s6, out s7);
                alpha = ref alpha.At(States);
                Store(ref alpha, s1, s2, s3, s4, s5, s6, s7);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Backward(
            ReadOnlySpan<Shorts> data, ReadOnlySpan<Shorts> parities, ReadOnlySpan<Shorts> alphas, Span<Shorts> beta,
                Span<Shorts> extrinsics,
            bool ofParities)
        {
            ref Shorts xs = ref MemoryMarshal.GetReference(data), ps = ref MemoryMarshal.GetReference(parities[..data.Length]);
            ref Shorts told = ref MemoryMarshal.GetReference(extrinsics[..data.Length]), end = ref beta[..States][0];
            ref Shorts alpha = ref Unsafe.AsRef(in alphas[data.Length * States]);
            if (ofParities)
            {
                Backward<Yes>(ref xs, ref ps, ref alpha, ref end, ref told, data.Length);
            }
            else
            {
                Backward<No>(ref xs, ref ps, ref alpha, ref end, ref told, data.Length);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void Backward<TOfParity>(ref Shorts xs, ref Shorts ps, ref Shorts alpha, ref Shorts beta, ref Shorts told, nint rows)
            where TOfParity : struct, IFlag
        {
            Shorts s1 = beta, s2 = beta.At(1), s3 = beta.At(2), s4 = beta.At(3), s5 = beta.At(4), s6 = beta.At(5), s7 = beta.At(6);
            for (nint at = (rows - 1) * Shorts.Bytes; at >= 0; at -= Shorts.Bytes)
            {
                alpha = ref alpha.At(-States);
                ref Shorts other = ref TOfParity.IsSet ? ref xs.Plus(at) : ref ps.Plus(at);
                if (Vector256.IsHardwareAccelerated)
                {
                    told.Plus(at) = Extrinsic<TOfParity>(s1, s2, s3, s4, s5, s6, s7, ref alpha, other);
                }
                else
                {
                    Store(ref beta, s1, s2, s3, s4, s5, s6, s7);
                    ExtrinsicApart<TOfParity>(ref beta, ref alpha, ref other, out told.Plus(at));
                }

                Shorts x = xs.Plus(at), p = ps.Plus(at), both = Shorts.Sum(x, p), s0 = default;
                Butterfly(ref s0, ref s1, false, false, x, p, both);
                Butterfly(ref s2, ref s3, TData1.IsSet, TParity1.IsSet, x, p, both);
                Butterfly(ref s4, ref s5, TData2.IsSet, TParity2.IsSet, x, p, both);
                Butterfly(ref s6, ref s7, TData1.IsSet != TData2.IsSet, TParity1.IsSet != TParity2.IsSet, x, p, both);
                CountFrom(s0, s2, s4, s6, s1, s3, s5, s7, out s1, out s2, out s3, out s4, out s5, out s6, out s7);
            }

            Store(ref beta, s1, s2, s3, s4, s5, s6, s7);
        }

        /// <summary>Where a row takes two vectors, a whole step is more than the JIT will inline into one method.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void ExtrinsicApart<TOfParity>(ref Shorts beta, ref Shorts alpha, ref Shorts other, out Shorts extrinsic)
            where TOfParity : struct, IFlag =>
            extrinsic =
                Extrinsic<TOfParity>(beta, beta.At(1), beta.At(2), beta.At(3), beta.At(4), beta.At(5), beta.At(6), ref alpha, other);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Shorts Extrinsic<TOfParity>(
            Shorts s1, Shorts s2, Shorts s3, Shorts s4, Shorts s5, Shorts s6, Shorts s7, ref Shorts alpha, Shorts other)
            where TOfParity : struct, IFlag
        {
            Shorts zero = Shorts.Max(default, Shorts.Sum(alpha.At(3), s1)), one = Shorts.Difference(Shorts.Max(s1, alpha.At(3)), other);
            Complete<TOfParity>(s2, s3, alpha, alpha.At(4), TData1.IsSet, TParity1.IsSet, other, ref zero, ref one);
            Complete<TOfParity>(s4, s5, alpha.At(1), alpha.At(5), TData2.IsSet, TParity2.IsSet, other, ref zero, ref one);
            Complete<TOfParity>(
                s6, s7, alpha.At(2), alpha.At(6), TData1.IsSet != TData2.IsSet, TParity1.IsSet != TParity2.IsSet, other, ref zero,
                    ref one);
            return zero - one;
        }

        /// <summary>
        /// Takes two states to two others, either way. The two branches whose oldest and newest bits are equal have the given labels,
        /// and the other two the opposite ones. A label of 1 costs its LLR.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Butterfly(ref Shorts zero, ref Shorts one, bool data, bool parity, Shorts x, Shorts p, Shorts both)
        {
            Shorts first;
            if (data != parity)
            {
                first = Shorts.Max(Shorts.Difference(zero, data ? x : p), Shorts.Difference(one, data ? p : x));
                one = Shorts.Max(Shorts.Difference(zero, data ? p : x), Shorts.Difference(one, data ? x : p));
            }
            else
            {
                Shorts kept = Shorts.Max(zero, Shorts.Difference(one, both)), crossed = Shorts.Max(Shorts.Difference(zero, both), one);
                first = data ? crossed : kept;
                one = data ? kept : crossed;
            }

            zero = first;
        }

        /// <summary>Adds a butterfly's paths to those of both values of one label. Only the other label's LLR counts.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Complete<TOfParity>(
            Shorts toZero, Shorts toOne, Shorts fromZero, Shorts fromOne, bool data, bool parity, Shorts other, ref Shorts zero,
                ref Shorts one)
            where TOfParity : struct, IFlag
        {
            Shorts equal = Shorts.Max(Shorts.Sum(fromZero, toZero), Shorts.Sum(fromOne, toOne));
            Shorts opposite = Shorts.Max(Shorts.Sum(fromZero, toOne), Shorts.Sum(fromOne, toZero));
            if (TOfParity.IsSet ? data : parity)
            {
                equal = Shorts.Difference(equal, other);
            }
            else
            {
                opposite = Shorts.Difference(opposite, other);
            }

            bool flips = TOfParity.IsSet ? parity : data;
            zero = Shorts.Max(zero, flips ? opposite : equal);
            one = Shorts.Max(one, flips ? equal : opposite);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void CountFrom(
            Shorts m0, Shorts m1, Shorts m2, Shorts m3, Shorts m4, Shorts m5, Shorts m6, Shorts m7,
            out Shorts s1, out Shorts s2, out Shorts s3, out Shorts s4, out Shorts s5, out Shorts s6, out Shorts s7)
        {
            s1 = Shorts.Difference(m1, m0);
            s2 = Shorts.Difference(m2, m0);
            s3 = Shorts.Difference(m3, m0);
            s4 = Shorts.Difference(m4, m0);
            s5 = Shorts.Difference(m5, m0);
            s6 = Shorts.Difference(m6, m0);
            s7 = Shorts.Difference(m7, m0);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Store(ref Shorts to, Shorts s1, Shorts s2, Shorts s3, Shorts s4, Shorts s5, Shorts s6, Shorts s7)
        {
            to = s1;
            to.At(1) = s2;
            to.At(2) = s3;
            to.At(3) = s4;
            to.At(4) = s5;
            to.At(5) = s6;
            to.At(6) = s7;
        }
    }
}
