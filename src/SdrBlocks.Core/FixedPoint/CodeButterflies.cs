using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// A binary trellis whose branches have the metric of their class. Labels are parities, so a butterfly's first class fixes its other
/// three. The butterflies that share it are taken together, with their four metrics and posteriors in registers.
/// </summary>
internal readonly struct CodeButterflies : IDecidingButterflies
{
    private const int RowsBetweenLifts = 8;

    private readonly Group[] _groups;
    private readonly int[] _middles;
    private readonly ShortRows _posteriors;

    /// <param name="memory">The bits of a state.</param>
    /// <param name="labels">The masks whose values number the classes, the first as the highest bit.</param>
    public CodeButterflies(int memory, int[] labels)
    {
        States = 1 << memory;
        int PlaceOf(int branch) => Trellis.Word(branch, labels) * Shorts.Bytes;
        (List<Group> groups, List<int> middles) = ([], []);
        foreach (IGrouping<int, int> group in Enumerable.Range(0, States / 2).GroupBy(middle => PlaceOf(2 * middle)))
        {
            middles.AddRange(group.Select(middle => middle * Shorts.Bytes));
            groups.Add(new(group.Key, group.Key ^ PlaceOf(1), group.Key ^ PlaceOf(States), group.Key ^ PlaceOf(States + 1), middles.Count));
        }

        (_groups, _middles, Classes, _posteriors) = ([.. groups], [.. middles], 1 << labels.Length, new(1 << labels.Length));
    }

    public int States { get; }

    public int Classes { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Forward(int row, ref Shorts table, ref Shorts alpha, ref Shorts next) =>
        Forward<No>(row, ref table, ref alpha, ref next, ref Unsafe.NullRef<uint>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Decide(int row, ref Shorts table, ref Shorts alpha, ref Shorts next, ref uint decisions) =>
        Forward<Yes>(row, ref table, ref alpha, ref next, ref decisions);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Forward<TDecisions>(int row, ref Shorts table, ref Shorts alpha, ref Shorts next, ref uint decisions)
        where TDecisions : struct, IFlag
    {
        Shorts lift = Lift(row, ref alpha);
        ref Shorts twins = ref alpha.At(States >> 1);
        ref int middles = ref MemoryMarshal.GetArrayDataReference(_middles);
        nint i = 0;
        foreach (ref readonly Group group in _groups.AsSpan())
        {
            Shorts zeroToZero = table.Plus(group.ZeroToZero) + lift, zeroToOne = table.Plus(group.ZeroToOne) + lift;
            Shorts oneToZero = table.Plus(group.OneToZero) + lift, oneToOne = table.Plus(group.OneToOne) + lift;
            nint end = group.End;
            do
            {
                nint at = middles.At(i);
                Shorts fromZero = alpha.Plus(at), fromOne = twins.Plus(at);
                Shorts a = fromZero + zeroToZero, b = fromOne + oneToZero, c = fromZero + zeroToOne, d = fromOne + oneToOne;
                next.Plus(2 * at) = Shorts.Max(a, b);
                next.Plus((2 * at) + Shorts.Bytes) = Shorts.Max(c, d);
                if (TDecisions.IsSet)
                {
                    decisions.Plus(at >> 3) = Shorts.Exceed(b, a, d, c);
                }
            }
            while (++i < end);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Backward<TPosteriors>(int row, ref Shorts table, ref Shorts after, ref Shorts before, ref Shorts alpha)
        where TPosteriors : struct, IFlag
    {
        ref Shorts posteriors = ref _posteriors.First;
        for (nint entry = 0; TPosteriors.IsSet && entry < Classes; entry++)
        {
            posteriors.At(entry) = Shorts.Least;
        }

        Shorts lift = Lift(row, ref after);
        ref int middles = ref MemoryMarshal.GetArrayDataReference(_middles);
        nint i = 0, half = (States >> 1) * Shorts.Bytes;
        foreach (ref readonly Group group in _groups.AsSpan())
        {
            Shorts zeroToZero = table.Plus(group.ZeroToZero) + lift, zeroToOne = table.Plus(group.ZeroToOne) + lift;
            Shorts oneToZero = table.Plus(group.OneToZero) + lift, oneToOne = table.Plus(group.OneToOne) + lift;
            Shorts bestA = Shorts.Least, bestB = bestA, bestC = bestA, bestD = bestA;
            nint end = group.End;
            do
            {
                nint at = middles.At(i);
                Shorts toZero = after.Plus(2 * at), toOne = after.Plus((2 * at) + Shorts.Bytes);
                Shorts a = toZero + zeroToZero, b = toOne + zeroToOne, c = toZero + oneToZero, d = toOne + oneToOne;
                before.Plus(at) = Shorts.Max(a, b);
                before.Plus(at + half) = Shorts.Max(c, d);
                if (TPosteriors.IsSet)
                {
                    Shorts fromZero = alpha.Plus(at), fromOne = alpha.Plus(at + half);
                    bestA = Shorts.Max(bestA, fromZero + a);
                    bestB = Shorts.Max(bestB, fromZero + b);
                    bestC = Shorts.Max(bestC, fromOne + c);
                    bestD = Shorts.Max(bestD, fromOne + d);
                }
            }
            while (++i < end);

            if (TPosteriors.IsSet)
            {
                Raise(ref posteriors.Plus(group.ZeroToZero), bestA);
                Raise(ref posteriors.Plus(group.ZeroToOne), bestB);
                Raise(ref posteriors.Plus(group.OneToZero), bestC);
                Raise(ref posteriors.Plus(group.OneToOne), bestD);
            }
        }

        for (nint entry = 0; TPosteriors.IsSet && entry < Classes; entry++)
        {
            table.At(entry) = posteriors.At(entry);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Shorts Lift(int row, ref Shorts metrics) =>
        (row & (RowsBetweenLifts - 1)) == 0 ? WindowMetrics.Lift(ref metrics, States * Shorts.Bytes) : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Raise(ref Shorts best, Shorts rival) => best = Shorts.Max(best, rival);

    /// <summary>The places of the four classes in a table, by oldest and newest bit, and where the group's butterflies end.</summary>
    private readonly record struct Group(int ZeroToZero, int ZeroToOne, int OneToZero, int OneToOne, int End);
}
