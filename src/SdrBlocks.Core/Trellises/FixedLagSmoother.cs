using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// The posterior of each symbol given exactly lag later steps, which is what the OSA and SSA give (Hafeez, sections 6.2 and 6.3).
/// Their registers carry every value of every open bit forward. One short backward recursion for each symbol gives the same
/// for half the work or less, and those of consecutive symbols fill the lanes. No lane depends on another, so nothing waits for more input.
/// </summary>
internal abstract class FixedLagSmoother : TrellisSearch
{
    private const int BatchSteps = 16;

    private readonly int _lag;

    /// <summary>A state holds the symbol for a few steps, so the recursion goes back only so far.</summary>
    private readonly int _depth;
    private readonly Recursions _recursions;
    private readonly AlignedBuffer _rows;
    private readonly AlignedBuffer _alphas;
    private readonly TimeLines _branches;
    private readonly TimeLines _states;
    private long _steps;

    private FixedLagSmoother(Trellis trellis, Semiring semiring, int lag)
        : base(trellis, trellis.SymbolLabels())
    {
        (_lag, _depth, _recursions) = (lag, Math.Max(0, lag - trellis.Memory + 1), Recursions.Create(trellis, semiring));
        (_rows, _alphas) = (new(BatchSteps * trellis.Branches), new((BatchSteps + 1) * trellis.States));
        _branches = new(trellis.BranchAt.Select(LineOf), _depth + BatchSteps);
        _states = new(Enumerable.Range(0, trellis.States), _depth + BatchSteps);
    }

    public override int Delay => _lag;

    public override bool IsSoft => true;

    public static FixedLagSmoother Create(Trellis trellis, Semiring semiring, int lag) =>
        new Factory(trellis, semiring, lag).For(trellis.WidestLanes, semiring);

    /// <summary>The floats that it would take.</summary>
    public static long Workspace(Trellis trellis, int lag) => TimeLines.Workspace(trellis.Branches + trellis.States, lag + BatchSteps);

    public override void Reset(int? startState)
    {
        _steps = 0;
        Metric.Pin(_alphas.Span[..Trellis.States], startState);
    }

    public override Span<float> NextRows(int steps) =>
        _rows.Span[..(Math.Min(steps, BatchSteps - (int)(_steps % BatchSteps)) * Trellis.Branches)];

    public override int Advance(int steps, Span<float> output)
    {
        (int states, int count) = (Trellis.States, (int)Math.Clamp(_steps + steps - _lag, 0, steps));
        Span<float> alphas = _alphas.Span;
        _recursions.Forward(_rows.Span, alphas, steps, later: (int)(-(_steps + steps) & (BatchSteps - 1)));
        _branches.Write(_steps, _rows.Span[..(steps * Trellis.Branches)]);
        _states.Write(_steps, alphas.Slice(states, steps * states));
        alphas.Slice(steps * states, states).CopyTo(alphas);
        _steps += steps;
        ReadOut(_steps - count - _depth, output[..(count * Labels.Length)]);
        return count;
    }

    /// <summary>Steps that hear nothing push the last outputs out.</summary>
    public override int Finish(int? endState, Span<float> output)
    {
        Require.That(endState is null, "A fixed-lag smoother's end is open.", nameof(endState));
        int written = 0;
        for (long end = _steps + _lag; _steps < end;)
        {
            Span<float> rows = NextRows((int)(end - _steps));
            rows.Clear();
            written += Advance(rows.Length / Trellis.Branches, output[(written * Labels.Length)..]);
        }

        return written;
    }

    /// <summary>Writes consecutive outputs. The recursion of the first ends after this step.</summary>
    protected abstract void ReadOut(long step, Span<float> output);

    /// <summary>The lines lie in the order in which they are read: by middle digits, then oldest symbol, then newest.</summary>
    private int LineOf(int branch)
    {
        (int oldest, int state) = Math.DivRem(branch, Trellis.States);
        return (((state / Trellis.Radix * Trellis.Radix) + oldest) * Trellis.Radix) + (state % Trellis.Radix);
    }

    private sealed class Factory(Trellis trellis, Semiring semiring, int lag) : ISpecializable<FixedLagSmoother>
    {
        public FixedLagSmoother Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => new Loops<TLanes, TSemiring>(trellis, semiring, lag);
    }

    private sealed class Loops<TLanes, TSemiring>(Trellis trellis, Semiring semiring, int lag) : FixedLagSmoother(trellis, semiring, lag)
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
    {
        private const int StepsBetweenRenormalisations = 8, Line = TimeLines.LineBytes;

        private readonly AlignedBuffer _betas = new(2 * trellis.States * TLanes.Count);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void ReadOut(long step, Span<float> output)
        {
            (int states, int bits) = (Trellis.States, Labels.Length);
            for (; !output.IsEmpty; step += TLanes.Count, output = output[Math.Min(output.Length, TLanes.Count * bits)..])
            {
                ref TLanes after = ref LaneMemory.First<TLanes>(_betas.Span), before = ref after.At(states);
                _betas.Span[..(states * TLanes.Count)].Clear();
                for (int back = _depth; back > 0; back--)
                {
                    Backward(ref Unsafe.As<float, TLanes>(ref _branches.At(step + back)), ref after, ref before, states, bits);
                    ref TLanes done = ref before;
                    before = ref after;
                    after = ref done;
                    if (back % StepsBetweenRenormalisations == 0)
                    {
                        Renormalise(ref after, states);
                    }
                }

                ref TLanes alpha = ref Unsafe.As<float, TLanes>(ref _states.At(step));
                for (nint state = 0; state < states; state++)
                {
                    after.At(state) += alpha.Plus(state * Line);
                }

                for (int bit = 0; bit < bits; bit++)
                {
                    before = Complete(ref after, states, Labels[bit] << ((_lag - _depth) * bits));
                    for (int lane = 0, at = bit; lane < TLanes.Count && at < output.Length; lane++, at += bits)
                    {
                        output[at] = Unsafe.As<TLanes, float>(ref before).At(lane);
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static TLanes Complete(ref TLanes posteriors, int states, int mask)
        {
            TLanes zero = posteriors, one = posteriors.At(mask);
            for (int state = mask == 1 ? 2 : 1; state < states; state = ((state | mask) + 1) & ~mask)
            {
                zero = TSemiring.Combine(zero, posteriors.At(state));
                one = TSemiring.Combine(one, posteriors.At(state | mask));
            }

            return zero - one;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void Renormalise(ref TLanes metrics, nint states)
        {
            TLanes even = metrics, odd = metrics.At(1);
            for (nint state = 2; state < states; state += 2)
            {
                (even, odd) = (TLanes.Max(even, metrics.At(state)), TLanes.Max(odd, metrics.At(state + 1)));
            }

            TLanes best = TLanes.Max(even, odd);
            for (nint state = 0; state < states; state++)
            {
                metrics.At(state) -= best;
            }
        }

        /// <summary>One step for any trellis: in two or four branches at a time, as the symbols have one bit or more.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void Backward(ref TLanes branches, ref TLanes after, ref TLanes before, nint states, int bits)
        {
            nint vector = Unsafe.SizeOf<TLanes>(), all = states * vector, part = all >> bits, fan = vector << bits;
            for (nint middle = 0; fan == 2 * vector && middle < part; middle += vector, branches = ref branches.Plus(4 * Line))
            {
                TLanes toZero = after.Plus(2 * middle), toOne = after.Plus((2 * middle) + vector);
                before.Plus(middle) = TSemiring.Combine(toZero + branches, toOne + branches.Plus(Line));
                before.Plus(middle + part) = TSemiring.Combine(toZero + branches.Plus(2 * Line), toOne + branches.Plus(3 * Line));
            }

            for (nint middle = 0; fan > 2 * vector && middle < part; middle += vector, after = ref after.Plus(fan))
            {
                for (nint oldest = middle; oldest < all; oldest += part)
                {
                    TLanes sum = default;
                    for (nint newest = 0; newest < fan; newest += 4 * vector, branches = ref branches.Plus(4 * Line))
                    {
                        ref TLanes to = ref after.Plus(newest);
                        TLanes four = TSemiring.Combine(
                            TSemiring.Combine(to + branches, to.At(1) + branches.Plus(Line)),
                            TSemiring.Combine(to.At(2) + branches.Plus(2 * Line), to.At(3) + branches.Plus(3 * Line)));
                        sum = newest == 0 ? four : TSemiring.Combine(sum, four);
                    }

                    before.Plus(oldest) = sum;
                }
            }
        }
    }
}
