using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>The Viterbi search of any binary trellis, on windows without a lag.</summary>
internal sealed class WindowViterbi
{
    private readonly ShortRows _pair = new();
    private uint[] _decisions = [];

    /// <inheritdoc cref="WindowTraceback.Follow"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(CodeButterflies butterflies, Windows windows, Span<Shorts> tables, Span<ushort> path)
    {
        (int states, int classes) = (butterflies.States, butterflies.Classes);
        Span<Shorts> pair = _pair.Reserve(2 * states);
        Span<uint> decisions = Scratch.Of(ref _decisions, windows.Length * (states / 2));
        WindowMetrics.Open(pair[..states]);
        for (int row = 0; row < windows.Rows; row++)
        {
            ref Shorts table = ref tables[row * classes], alpha = ref pair[(row & 1) * states], next = ref pair[(~row & 1) * states];
            if (row < windows.Lead)
            {
                butterflies.Forward(row, ref table, ref alpha, ref next);
            }
            else
            {
                butterflies.Decide(row, ref table, ref alpha, ref next, ref decisions[(row - windows.Lead) * (states / 2)]);
            }
        }

        WindowTraceback.Follow(new Survivors(ref decisions[0], (uint)states / 2), path[..(Shorts.Count * windows.Length)]);
    }

    /// <summary>A word for each butterfly of a row, with two bits for each window.</summary>
    private readonly ref struct Survivors(ref uint decisions, uint half) : ISurvivors
    {
        private readonly ref uint _decisions = ref decisions;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint Before(nint window, nint row, uint state)
        {
            uint word = _decisions.At((row * (nint)half) + (nint)(state >> 1)), oldest = (word >> (int)((2 * window) + (state & 1))) & 1;
            return (state >> 1) + (half & (0 - oldest));
        }
    }
}
