using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// The Viterbi search of the commonest codes: rate 1/2 and 64 states, with both generators tapping the newest and the oldest bit.
/// Here the lanes run across states, whose costs fill two vectors of bytes and stay in registers. A bit costs nothing if its LLR
/// agrees, so the best path's cost grows slowly, and only paths far behind it saturate.
/// </summary>
internal sealed class RegisterViterbi
{
    /// <summary>Two such inputs still add in a byte.</summary>
    public const short Limit = 96;

    /// <summary>The mean size of an input, in units.</summary>
    public const int Level = 14;

    private const int Memory = 6, States = 1 << Memory, StepsBetweenRenormalisations = 16;

    /// <summary>
    /// The coded bits of each butterfly's two branches whose oldest and newest bits are equal, and those of the other two.
    /// </summary>
    private readonly Bytes _equal, _opposite;
    private readonly Bytes _impossible, _onlyFirst;
    private ulong[] _decisions = [];

    private RegisterViterbi(int[] labels)
    {
        (byte[] equal, byte[] opposite, byte[] costs) = (new byte[Bytes.Count], new byte[Bytes.Count], new byte[Bytes.Count + 1]);
        for (int middle = 0; middle < Bytes.Count; middle++)
        {
            equal[middle] = (byte)((2 * Trellis.Label(2 * middle, labels[0])) + Trellis.Label(2 * middle, labels[1]));
            (opposite[middle], costs[middle + 1]) = ((byte)(3 - equal[middle]), byte.MaxValue);
        }

        (_equal, _opposite, _impossible, _onlyFirst) = (Bytes.Of(equal), Bytes.Of(opposite), Bytes.Of(costs.AsSpan(1)), Bytes.Of(costs));
    }

    /// <summary>Null for another kind of code.</summary>
    public static RegisterViterbi? Create(int memory, int[] labels) =>
        memory == Memory && labels is [int first, int second] && (first & second & (States + 1)) == States + 1 ? new(labels) : null;

    /// <summary>Writes the state after each step of the best path.</summary>
    /// <param name="llrs">Two for each step, and then zeros for whole windows that reach at least a tail further. They are spoilt.</param>
    /// <param name="steps">Those before the zeros.</param>
    /// <param name="lead">The steps in which the costs forget their start.</param>
    /// <param name="startsAtZero">Whether the path starts in state 0.</param>
    /// <param name="endsAtZero">Whether it ends there.</param>
    /// <param name="path">One for each step, those of the zeros too.</param>
    public void Run(Span<short> llrs, int steps, int lead, bool startsAtZero, bool endsAtZero, Span<ushort> path)
    {
        Span<ulong> decisions = Scratch.Of(ref _decisions, path.Length);

        // After an open end, erasures lead every state to the best.
        steps += endsAtZero ? 0 : Memory;
        TurnIntoCosts(llrs[..(2 * path.Length)]);
        Forward(MemoryMarshal.Cast<short, uint>(llrs)[..steps], lead, startsAtZero, decisions);
        decisions[steps..].Fill(ulong.MaxValue);
        WindowTraceback.Follow(new Survivors(ref decisions[0]), path);
    }

    /// <summary>Replaces each step's two LLRs by the four costs of its coded bits: 00, 01, 10 and 11.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TurnIntoCosts(Span<short> llrs)
    {
        foreach (ref Vector<short> pairs in MemoryMarshal.Cast<short, Vector<short>>(llrs))
        {
            Vector<uint> ofZero = Vector.AsVectorUInt32(Vector.Max(-pairs, default)), ofOne =
                Vector.AsVectorUInt32(Vector.Max(pairs, default));
            Vector<uint> first = (ofZero & new Vector<uint>(0xffff)) | (ofOne << 16), second = (ofZero >> 16) | ((ofOne >> 16) << 8);
            pairs = Vector.AsVectorInt16((first | (first << 8)) + (second | (second << 16)));
        }
    }

    /// <summary>Notes a bit for each new state, by newest bit and then butterfly: whether the oldest bit 0 wins into it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(uint costs, Bytes equal, Bytes opposite, ref Bytes low, ref Bytes high, ref ulong decisions)
    {
        Bytes straight = Bytes.Pick(costs, equal), crossed = Bytes.Pick(costs, opposite);
        Bytes zeroToZero = low + straight, zeroToOne = low + crossed;
        Bytes toZero = Bytes.Min(zeroToZero, high + crossed), toOne = Bytes.Min(zeroToOne, high + straight);
        Bytes.Zip(toZero, toOne, out low, out high);
        Unsafe.As<ulong, uint>(ref decisions) = Bytes.Equal(toZero, zeroToZero);
        Unsafe.As<ulong, uint>(ref decisions).At(1) = Bytes.Equal(toOne, zeroToOne);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Renormalise(ref Bytes low, ref Bytes high)
    {
        Bytes least = Bytes.Min(low, high).Least();
        low -= least;
        high -= least;
    }

    /// <summary>
    /// Each step waits for the one before, so both halves of the block are searched at once. They overlap by the lead,
    /// where the first half's decisions come later and stand.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(ReadOnlySpan<uint> steps, int lead, bool startsAtZero, Span<ulong> decisions)
    {
        int count = Math.Min(steps.Length, (steps.Length + lead + 1) / 2), later = steps.Length - count;
        ref uint early = ref MemoryMarshal.GetReference(steps), late = ref early.At(later);
        ref ulong earlyDecisions = ref MemoryMarshal.GetReference(decisions[..steps.Length]), lateDecisions = ref earlyDecisions.At(later);
        Bytes equal = _equal, opposite = _opposite, low = startsAtZero ? _onlyFirst : default, high = startsAtZero ? _impossible : default;
        Bytes lateLow = default, lateHigh = default;
        for (nint step = 0; step < count;)
        {
            for (nint end = Math.Min(count, step + StepsBetweenRenormalisations); step < end; step++)
            {
                Step(late.At(step), equal, opposite, ref lateLow, ref lateHigh, ref lateDecisions.At(step));
                Step(early.At(step), equal, opposite, ref low, ref high, ref earlyDecisions.At(step));
            }

            Renormalise(ref low, ref high);
            Renormalise(ref lateLow, ref lateHigh);
        }
    }

    private readonly ref struct Survivors(ref ulong decisions) : ISurvivors
    {
        private readonly ref ulong _decisions = ref decisions;

        /// <summary>A shift takes its count modulo 64, which leaves the newest bit on top of the butterfly's number.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint Before(nint window, nint row, nint step, uint state)
        {
            uint middle = state >> 1;
            uint isZero = (uint)(_decisions.At(step) >> (int)(middle | (state << (Memory - 1))));
            return middle | ((~isZero & 1) << (Memory - 1));
        }
    }
}
