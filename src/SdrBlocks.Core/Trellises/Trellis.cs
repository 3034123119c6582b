using System.Numerics;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// The trellis of a shift register, which is that of every channel with memory and of every convolutional code.
/// A state is the last <see cref="Memory"/> symbols and a branch is one symbol more; the newest is the lowest digit of both.
/// </summary>
/// <remarks>
/// A row holds one metric for each branch, in the order in which the butterflies read it:
/// by vector of the middle digits, then oldest symbol, then newest symbol, then lane.
/// </remarks>
internal sealed class Trellis
{
    public const int MaxBranchBits = 20;
    public const long MaxWorkspaceBytes = 256L << 20;

    public Trellis(int symbolBits, int memory, int maxLanes = int.MaxValue)
    {
        RequireSize(symbolBits, memory);
        (SymbolBits, Memory, Radix, States) = (symbolBits, memory, 1 << symbolBits, 1 << (symbolBits * memory));
        Branches = States * Radix;
        WidestLanes = LaneMemory.LanesUpTo(maxLanes);
        Lanes = LaneMemory.LanesUpTo(Math.Min(maxLanes, States / Radix));

        BranchAt = new int[Branches];
        PositionOf = new int[Branches];
        int position = 0;
        for (int first = 0; first < States / Radix; first += Lanes)
        {
            for (int oldest = 0; oldest < Radix; oldest++)
            {
                for (int newest = 0; newest < Radix; newest++)
                {
                    for (int middle = first; middle < first + Lanes; middle++, position++)
                    {
                        BranchAt[position] = (oldest * States) + (middle * Radix) + newest;
                        PositionOf[BranchAt[position]] = position;
                    }
                }
            }
        }
    }

    public int SymbolBits { get; }

    /// <summary>At least 1.</summary>
    public int Memory { get; }

    public int Radix { get; }

    public int States { get; }

    public int Branches { get; }

    /// <summary>The width of the widest vector that the states fill.</summary>
    public int Lanes { get; }

    /// <summary>The width for loops that do not run across states.</summary>
    public int WidestLanes { get; }

    /// <summary>The branch at each position of a row.</summary>
    public int[] BranchAt { get; }

    /// <summary>The position of each branch in a row.</summary>
    public int[] PositionOf { get; }

    /// <summary>A label is a bit that each branch carries: the parity of the branch's bits under a mask.</summary>
    public static int Label(int branch, int mask) => BitOperations.PopCount((uint)(branch & mask)) & 1;

    /// <summary>Several labels of a branch, the first as the highest bit.</summary>
    public static int Word(int branch, int[] masks) => masks.Aggregate(0, (word, mask) => (2 * word) + Label(branch, mask));

    public static void RequireSize(int symbolBits, int memory)
    {
        long branchBits = symbolBits * (memory + 1L);
        Require.That(branchBits <= MaxBranchBits, $"The trellis would have 2^{branchBits} branches; the limit is 2^{MaxBranchBits}.");
    }

    public static void RequireWorkspace(long floats) => Require.That(
        floats * sizeof(float) <= MaxWorkspaceBytes,
        $"The search would take {floats * sizeof(float) >> 20} MiB; "
        + $"the limit is {MaxWorkspaceBytes >> 20} MiB. Use fewer states or a shorter lag.");

    /// <summary>The masks of the newest symbol's bits, highest first.</summary>
    public int[] SymbolLabels() => [.. Enumerable.Range(1, SymbolBits).Select(bit => Radix >> bit)];
}
