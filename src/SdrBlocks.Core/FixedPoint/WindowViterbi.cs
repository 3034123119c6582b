using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>The Viterbi search of any binary trellis, on windows without a lag.</summary>
internal sealed class WindowViterbi
{
    private uint[] _decisions = [];

    /// <summary>Writes the state after each step, on the best path that ends in state 0 after the last window.</summary>
    /// <param name="butterflies">The trellis.</param>
    /// <param name="windows">Where the rows lie.</param>
    /// <param name="tables">A table for each row.</param>
    /// <param name="metrics">Those after the lead, and room for another set.</param>
    /// <param name="path">A place for each step of each window.</param>
    public void Run<TButterflies>(TButterflies butterflies, Windows windows, Span<Shorts> tables, Span<Shorts> metrics, Span<ushort> path)
        where TButterflies : struct, IDecidingButterflies
    {
        int states = butterflies.States;
        Span<uint> decisions = Scratch.Of(ref _decisions, windows.Length * (states / 2));
        Decide(butterflies, windows, tables, ref metrics[0], ref metrics[states..(2 * states)][0], ref decisions[0]);
        WindowTraceback.Follow(new Survivors(ref decisions[0], (uint)states / 2), path[..(Shorts.Count * windows.Length)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Decide<TButterflies>(
        TButterflies butterflies, Windows windows, Span<Shorts> tables, ref Shorts alpha, ref Shorts next, ref uint decisions)
        where TButterflies : struct, IDecidingButterflies
    {
        (TButterflies rows, nint classes) = (butterflies, tables.Length / windows.Rows);
        ref Shorts table = ref tables[0].At(windows.Lead * classes);
        for (int row = windows.Lead, end = row + windows.Length; row < end; row++, table = ref table.At(classes))
        {
            rows.Decide(row, ref table, ref alpha, ref next, ref decisions);
            decisions = ref decisions.At(rows.States >> 1);
            ref Shorts done = ref next;
            next = ref alpha;
            alpha = ref done;
        }
    }

    /// <summary>A word for each butterfly of a row, with two bits for each window.</summary>
    private readonly ref struct Survivors(ref uint decisions, uint half) : ISurvivors
    {
        private readonly ref uint _decisions = ref decisions;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint Before(nint window, nint row, nint step, uint state)
        {
            uint word = _decisions.At((row * (nint)half) + (nint)(state >> 1)), oldest = (word >> (int)((2 * window) + (state & 1))) & 1;
            return (state >> 1) + (half & (0 - oldest));
        }
    }
}
