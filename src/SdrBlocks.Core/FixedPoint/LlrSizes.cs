using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// How large a block's LLRs are, without those of erased and of known bits. Max-log metrics have no scale of their own, and soft values
/// need not be true nats, so a unit is judged only against these.
/// </summary>
/// <param name="Count">The LLRs that were measured.</param>
/// <param name="Sum">Their sizes.</param>
/// <param name="Octaves">The sum of the sizes' binary exponents.</param>
/// <param name="Weakest">The least mean size in any stretch.</param>
/// <param name="Strongest">The greatest.</param>
internal readonly record struct LlrSizes(int Count, double Sum, long Octaves, float Weakest, float Strongest)
{
    private const int Stretch = 128;

    /// <summary>The mean of the weakest stretch, in units, at which rounding starts to cost.</summary>
    private const int FewestUnits = 6;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static LlrSizes Of(ReadOnlySpan<float> llrs)
    {
        (int count, double sum, long octaves, float weakest, float strongest) = (0, 0, 0, float.MaxValue, 0);
        Span<float> last = stackalloc float[Stretch];
        llrs[(llrs.Length / Stretch * Stretch)..].CopyTo(last);
        for (int first = 0; first < llrs.Length; first += Stretch)
        {
            ref Vector<float> rows = ref LaneMemory.First<Vector<float>>(first + Stretch <= llrs.Length ? llrs[first..] : last);
            (Vector<float> sums, Vector<int> tallies, Vector<float> certain) = (default, default, new(Llr.Certain));
            for (nint row = 0; row < Stretch / Vector<float>.Count; row += 2)
            {
                Vector<float> a = Vector.Abs(rows.At(row)), b = Vector.Abs(rows.At(row + 1));
                (a, b) = (a & Vector.LessThan<float>(a, certain), b & Vector.LessThan<float>(b, certain));
                sums += a + b;

                // One sum holds both: the exponents in its low half, and minus the count in its high one.
                tallies += ((Vector.AsVectorInt32(a) >> 23) + (Vector.AsVectorInt32(b) >> 23))
                    + ((Vector.GreaterThan(a, default) + Vector.GreaterThan(b, default)) << 16);
            }

            (float own, int tally) = (Vector.Sum(sums), Vector.Sum(tallies));
            int counted = -(tally >> 16);
            (count, sum, octaves) = (count + counted, sum + own, octaves + (tally & 0xffff) - (127 * counted));
            if (counted >= Stretch / 4)
            {
                (weakest, strongest) = (float.MinNative(weakest, own / counted), float.MaxNative(strongest, own / counted));
            }
        }

        return new(count, sum, octaves, weakest, strongest);
    }

    /// <summary>
    /// The unit in which the mean size, with that of some priors, is about <paramref name="level"/>. Null if that would wipe out weak
    /// LLRs or clip strong ones, whether they come in stretches or mixed.
    /// </summary>
    /// <param name="level">The mean size wanted, in units.</param>
    /// <param name="limit">The units at which inputs are clipped.</param>
    /// <param name="priors">They may be as weak as they like.</param>
    public Quantizer? Fit(int level, short limit, LlrSizes priors = default)
    {
        double mean = Count + priors.Count > 0 ? (Sum + priors.Sum) / (Count + priors.Count) : Llr.Certain;

        // A power of two, which the order of the sum does not change.
        float unit = MathF.ScaleB(1, Math.Max(-120, Math.ILogB(mean * 4 / (3 * level))));
        double typical = Count > 0 ? Math.Pow(2, 0.5 + ((double)Octaves / Count)) : mean;
        bool isEven = Count == 0 || (typical >= Sum / Count / 4 && Math.Min(typical, Weakest) >= FewestUnits * unit);
        return isEven && Strongest <= limit / 3 * unit ? new(1 / unit) : null;
    }
}
