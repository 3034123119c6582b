using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>The max-log forward-backward search on windows. Long windows are read out in stretches, to stay in the cache.</summary>
internal abstract class WindowSmoother(int states)
{
    private readonly ShortRows _alphas = new();
    private readonly ShortRows _pair = new(2 * states);

    public static WindowSmoother On<TButterflies>(TButterflies butterflies)
        where TButterflies : struct, IWindowButterflies => new Loops<TButterflies>(butterflies);

    /// <summary>Replaces the table of each window's own rows by the posteriors of its classes.</summary>
    public void Run(Windows windows, Span<Shorts> tables)
    {
        (int classes, int end) = (tables.Length / windows.Rows, windows.Lead + windows.Length);
        int stretches = 1 + (windows.Length / (6 * windows.Lag)), stretch = (windows.Length + stretches - 1) / stretches;
        Span<Shorts> alphas = _alphas.Reserve((Math.Max(stretch, windows.Lead) + 1) * states), pair = _pair.Span;
        WindowMetrics.Open(alphas[..states]);
        Forward(0, windows.Lead, ref tables[0], classes, ref alphas[0]);
        for (int first = windows.Lead, done = first; first < end; first += done)
        {
            alphas.Slice(done * states, states).CopyTo(alphas);
            done = Math.Min(stretch, end - first);
            (int last, int turn) = (first + done, (windows.Lag & 1) * states);
            Forward(first, last, ref tables[0], classes, ref alphas[0]);
            WindowMetrics.Open(pair[..states]);
            Backward(last, last + windows.Lag, ref tables[0], classes, ref pair[0], ref pair[states]);
            Complete(first, last, ref tables[0], classes, ref pair[turn], ref pair[states - turn], ref alphas[done * states]);
        }
    }

    /// <summary>From one set of state metrics, fills one more for each row.</summary>
    protected abstract void Forward(int first, int end, ref Shorts tables, nint classes, ref Shorts alpha);

    /// <summary>The two sets of metrics take turns.</summary>
    protected abstract void Backward(int first, int end, ref Shorts tables, nint classes, ref Shorts after, ref Shorts before);

    /// <summary>Goes backward from the last forward metrics, and writes the posteriors.</summary>
    protected abstract void Complete(
        int first, int end, ref Shorts tables, nint classes, ref Shorts after, ref Shorts before, ref Shorts alpha);

    private sealed class Loops<TButterflies>(TButterflies butterflies) : WindowSmoother(butterflies.States)
        where TButterflies : struct, IWindowButterflies
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Forward(int first, int end, ref Shorts tables, nint classes, ref Shorts alpha)
        {
            TButterflies rows = butterflies;
            for (int row = first; row < end; row++)
            {
                ref Shorts next = ref alpha.At(rows.States);
                rows.Forward(row, ref tables.At(row * classes), ref alpha, ref next);
                alpha = ref next;
            }
        }

        protected override void Backward(int first, int end, ref Shorts tables, nint classes, ref Shorts after, ref Shorts before) =>
            Backward<No>(first, end, ref tables, classes, ref after, ref before, ref before);

        protected override void Complete(
            int first, int end, ref Shorts tables, nint classes, ref Shorts after, ref Shorts before, ref Shorts alpha) =>
            Backward<Yes>(first, end, ref tables, classes, ref after, ref before, ref alpha);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Backward<TPosteriors>(
            int first, int end, ref Shorts tables, nint classes, ref Shorts after, ref Shorts before, ref Shorts alpha)
            where TPosteriors : struct, IFlag
        {
            TButterflies rows = butterflies;
            for (int row = end - 1; row >= first; row--)
            {
                alpha = ref TPosteriors.IsSet ? ref alpha.At(-rows.States) : ref alpha;
                rows.Backward<TPosteriors>(row, ref tables.At(row * classes), ref after, ref before, ref alpha);
                ref Shorts done = ref before;
                before = ref after;
                after = ref done;
            }
        }
    }
}
