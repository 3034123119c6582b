using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>The max-log forward-backward search on windows. Long windows are read out in stretches, to stay in the cache.</summary>
internal abstract class WindowSmoother(int states)
{
    private readonly ShortRows _alphas = new();
    private readonly ShortRows _pair = new(2 * states);

    /// <summary>After <see cref="WarmUp"/>: the forward metrics, and room for another set.</summary>
    public Span<Shorts> Warmed => _alphas.Span;

    public static WindowSmoother On<TButterflies>(TButterflies butterflies)
        where TButterflies : struct, IWindowButterflies => new Loops<TButterflies>(butterflies);

    /// <summary>
    /// Runs the lead. If it <paramref name="checks"/>, it returns whether that is long enough for the windows to forget how they start.
    /// Behind a spectral null it may not be: two paths stay equally likely for as long as the symbols alternate, say.
    /// </summary>
    public bool WarmUp(Windows windows, Span<Shorts> tables, bool checks)
    {
        Span<Shorts> alphas = _alphas.Reserve((StretchOf(windows) + 1) * states), first = alphas[..states], other = _pair.Span[..states];
        for (int trial = checks ? 0 : 1; trial < 2; trial++)
        {
            first.CopyTo(other);
            if (trial == 0)
            {
                WindowMetrics.Skew(first);
            }
            else
            {
                WindowMetrics.Open(first);
            }

            for (int row = 0, rows; row < windows.Lead; row += rows)
            {
                rows = Math.Min(StretchOf(windows), windows.Lead - row);
                Forward(row, row + rows, ref tables[0], tables.Length / windows.Rows, ref alphas[0]);
                alphas.Slice(rows * states, states).CopyTo(first);
            }
        }

        return !checks || WindowMetrics.Agree(first, other);
    }

    /// <summary>After <see cref="WarmUp"/>: replaces the table of each window's own rows by the posteriors of its classes.</summary>
    public void Run(Windows windows, Span<Shorts> tables)
    {
        (int classes, int end, int stretch) = (tables.Length / windows.Rows, windows.Lead + windows.Length, StretchOf(windows));
        Span<Shorts> alphas = _alphas.Span, pair = _pair.Span;
        for (int first = windows.Lead, done = 0; first < end; first += done)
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

    private static int StretchOf(Windows windows)
    {
        int stretches = 1 + (windows.Length / Math.Clamp(6 * windows.Lag, 128, 512));
        return (windows.Length + stretches - 1) / stretches;
    }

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
