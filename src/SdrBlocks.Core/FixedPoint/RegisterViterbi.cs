using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// The Viterbi search of the commonest codes: rate 1/2 and 64 states, with both generators tapping the newest and the oldest bit.
/// Here the lanes run across states, which fill four vectors and stay in registers. A butterfly's branches have one metric, with both
/// signs.
/// </summary>
internal sealed class RegisterViterbi
{
    /// <summary>Metrics then lie at most 24 such inputs apart, and rise by at most two in a step, so that none overflows.</summary>
    public const short Limit = 511;

    /// <summary>The mean size of an input, in units.</summary>
    public const int Level = 32;

    private const int Memory = 6, States = 1 << Memory, StepsBetweenRenormalisations = 16;

    /// <summary>
    /// For both vectors of butterflies: whether each takes the sum or the difference of a step's LLRs, and with which sign.
    /// </summary>
    private readonly ShortRows _patterns = new(4);
    private readonly ShortRows _start = new(1);
    private ulong[] _decisions = [];

    private RegisterViterbi(int[] labels)
    {
        for (int middle = 0; middle < States / 2; middle++)
        {
            (int first, int second) = (Trellis.Label(2 * middle, labels[0]), Trellis.Label(2 * middle, labels[1]));
            _patterns.Values[middle] = Shorts.Selector(first ^ second);
            _patterns.Values[(States / 2) + middle] = (short)(1 - (2 * first));
        }

        _start.Values[1..Shorts.Count].Fill(-24 * Limit);
    }

    /// <summary>Null for another kind of code.</summary>
    public static RegisterViterbi? Create(int memory, int[] labels) =>
        memory == Memory && labels is [int first, int second] && (first & second & (States + 1)) == States + 1 ? new(labels) : null;

    /// <summary>Writes the state after each step of the best path.</summary>
    /// <param name="llrs">Two for each step, and then zeros for whole windows that reach at least a tail further. They are spoilt.</param>
    /// <param name="steps">Those before the zeros.</param>
    /// <param name="startsAtZero">Whether the path starts in state 0.</param>
    /// <param name="endsAtZero">Whether it ends there.</param>
    /// <param name="path">One for each step, those of the zeros too.</param>
    public void Run(Span<short> llrs, int steps, bool startsAtZero, bool endsAtZero, Span<ushort> path)
    {
        Span<ulong> decisions = Scratch.Of(ref _decisions, path.Length);

        // After an open end, erasures lead every state to the best.
        steps += endsAtZero ? 0 : Memory;
        TakeSumsAndDifferences(llrs[..(2 * path.Length)]);
        Forward(MemoryMarshal.Cast<short, uint>(llrs)[..steps], startsAtZero, decisions);
        decisions[steps..].Clear();
        WindowTraceback.Follow(new Survivors(ref decisions[0], path.Length / Shorts.Count), path);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TakeSumsAndDifferences(Span<short> llrs)
    {
        foreach (ref Vector<int> pairs in MemoryMarshal.Cast<short, Vector<int>>(llrs))
        {
            Vector<int> second = pairs >> 16;
            pairs = ((pairs + second) & new Vector<int>(0xffff)) | ((pairs - second) << 16);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(ReadOnlySpan<uint> steps, bool startsAtZero, Span<ulong> decisions)
    {
        ref Shorts patterns = ref _patterns.First;
        ref uint decided = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<ulong, uint>(decisions[..steps.Length]));
        Shorts lowChoice = patterns, highChoice = patterns.At(1), lowSigns = patterns.At(2), highSigns = patterns.At(3);
        Shorts s0 = startsAtZero ? _start.First : default, s1 = Shorts.Broadcast((short)(startsAtZero ? -24 * Limit : 0)), s2 = s1, s3 = s1;
        for (int first = 0; first < steps.Length; first += StepsBetweenRenormalisations)
        {
            foreach (uint step in steps.Slice(first, Math.Min(StepsBetweenRenormalisations, steps.Length - first)))
            {
                decided = Butterflies(s0, s2, Shorts.Pick(step, lowChoice) * lowSigns, out s0, out Shorts next);
                decided.At(1) = Butterflies(s1, s3, Shorts.Pick(step, highChoice) * highSigns, out s2, out s3);
                s1 = next;
                decided = ref decided.At(2);
            }

            Shorts zero = s0.Permute(Shorts.Broadcast(Shorts.Selector(0)));
            (s0, s1, s2, s3) = (s0 - zero, s1 - zero, s2 - zero, s3 - zero);
        }
    }

    /// <summary>Returns a bit for each new state: whether the oldest bit 1 wins into it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Butterflies(Shorts fromZero, Shorts fromOne, Shorts metric, out Shorts first, out Shorts second)
    {
        Shorts a = Shorts.Sum(fromZero, metric), b = Shorts.Difference(fromOne, metric);
        Shorts c = Shorts.Difference(fromZero, metric), d = Shorts.Sum(fromOne, metric);
        Shorts.Zip(Shorts.Max(a, b), Shorts.Max(c, d), out first, out second);
        return Shorts.Exceed(b, a, d, c);
    }

    /// <summary>A word for each step, with a bit for each state.</summary>
    private readonly ref struct Survivors(ref ulong decisions, nint length) : ISurvivors
    {
        private readonly ref ulong _decisions = ref decisions;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint Before(nint window, nint row, uint state) =>
            (state >> 1) | (((uint)(_decisions.At(window * length).At(row) >> (int)state) & 1) << (Memory - 1));
    }
}
