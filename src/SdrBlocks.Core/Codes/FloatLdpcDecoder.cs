using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// Belief propagation on one block in floating point, with the lanes across the checks of a group. The checks keep their messages
/// from pass to pass, so a detector's passes add to their rounds.
/// </summary>
internal abstract class FloatLdpcDecoder : IBlockDecoder
{
    private readonly LdpcPlan _plan;
    private readonly LdpcSchedule _schedule;
    private readonly float _weight;
    private readonly AlignedBuffer _messages;
    private readonly AlignedBuffer _incoming;
    private readonly AlignedBuffer _outgoing;
    private readonly float[] _inputs;
    private readonly float[] _sums;
    private readonly float[] _heard;

    private FloatLdpcDecoder(LdpcPlan plan, LdpcSchedule schedule, float weight)
    {
        (_plan, _schedule, _weight) = (plan, schedule, weight);
        (_messages, _incoming, _outgoing) = (new(plan.Edges), new(plan.WidestGroup), new(plan.WidestGroup));
        (_inputs, _sums, _heard) = (new float[plan.Length + 1], new float[plan.Length + 1], new float[plan.Length + 1]);
    }

    public bool IsCodeword { get; private set; }

    public static FloatLdpcDecoder Create(LdpcPlan plan, LdpcSchedule schedule, float weight) => new Factory(plan, schedule, weight).For(
        LaneMemory.LanesUpTo(LdpcPlan.GroupChecks), plan.IsMinSum ? Semiring.MaxLog : Semiring.LogSum);

    public void Reset()
    {
        _messages.Span.Clear();
        Array.Clear(_sums);
    }

    public void Decode(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics)
    {
        Llr.Clip(coded, _inputs);
        IsCodeword = false;
        for (int round = 0; round < _plan.Rounds && !(IsCodeword && _plan.StopsOnCodeword); round++)
        {
            FloatSpan.Add(_inputs, _sums, _heard);
            Round(_schedule == LdpcSchedule.Layered ? _heard : _sums);
            if (_schedule == LdpcSchedule.Layered)
            {
                FloatSpan.Subtract(_heard, _inputs, _sums);
            }

            FloatSpan.Add(_inputs, _sums, _heard);
            IsCodeword = ChecksHold();
        }

        _sums.AsSpan(0, extrinsics.Length).CopyTo(extrinsics);
        for (int i = 0; i < _plan.DataPlaces.Length; i++)
        {
            data[i] = _heard[_plan.DataPlaces[i]];
        }
    }

    /// <summary>Gives each edge what the check's other edges say, times a weight.</summary>
    protected abstract void Answer(ReadOnlySpan<float> incoming, Span<float> outgoing, float weight);

    /// <summary>Layered, each group's changes go at once into what the next ones hear. Flooding, they wait in the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Round(float[] changed)
    {
        Span<float> all = _messages.Span;
        foreach (int[] bits in _plan.Groups)
        {
            Span<float> messages = all[..bits.Length], incoming = _incoming.Span[..bits.Length], outgoing = _outgoing.Span[..bits.Length];
            for (int i = 0; i < bits.Length; i++)
            {
                incoming[i] = _heard[bits[i]] - messages[i];
            }

            Answer(incoming, outgoing, _weight);
            for (int i = 0; i < bits.Length; i++)
            {
                changed[bits[i]] += outgoing[i] - messages[i];
                messages[i] = outgoing[i];
            }

            all = all[bits.Length..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ChecksHold()
    {
        foreach (int[] bits in _plan.Groups)
        {
            for (int check = 0; check < LdpcPlan.GroupChecks && bits[check] != _plan.Length; check++)
            {
                int parity = 0;
                for (int edge = check; edge < bits.Length; edge += LdpcPlan.GroupChecks)
                {
                    parity ^= BitConverter.SingleToInt32Bits(_heard[bits[edge]]);
                }

                if (parity < 0)
                {
                    return false;
                }
            }
        }

        // Silence has the signs of a codeword too.
        return !_heard.AsSpan(..^1).Contains(0);
    }

    private sealed class Factory(LdpcPlan plan, LdpcSchedule schedule, float weight) : ISpecializable<FloatLdpcDecoder>
    {
        public FloatLdpcDecoder Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => new Loops<TLanes, TSemiring>(plan, schedule, weight);
    }

    private sealed class Loops<TLanes, TSemiring>(LdpcPlan plan, LdpcSchedule schedule, float weight)
        : FloatLdpcDecoder(plan, schedule, weight)
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
    {
        /// <summary>Messages grow without end once a codeword is found, and would swamp the channel's LLRs in their sums.</summary>
        private const float Limit = 500;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Answer(ReadOnlySpan<float> incoming, Span<float> outgoing, float weight)
        {
            (nint line, nint last) = (LdpcPlan.GroupChecks / TLanes.Count, (incoming.Length - LdpcPlan.GroupChecks) / TLanes.Count);
            for (nint lane = 0; lane < line; lane++)
            {
                ref TLanes heard = ref LaneMemory.First<TLanes>(incoming).At(lane);
                ref TLanes told = ref LaneMemory.First<TLanes>(outgoing[..incoming.Length]).At(lane);
                told.At(line) = heard;
                for (nint at = 2 * line; at <= last; at += line)
                {
                    told.At(at) = Parity(told.At(at - line), heard.At(at - line));
                }

                TLanes later = heard.At(last);
                told.At(last) = Scale(told.At(last), weight);
                for (nint at = last - line; at > 0; at -= line)
                {
                    told.At(at) = Scale(Parity(told.At(at), later), weight);
                    later = Parity(later, heard.At(at));
                }

                told = Scale(later, weight);
            }
        }

        /// <summary>The LLR of two bits' sum. In max-log it is the smaller size with the product's sign: min-sum.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Parity(TLanes first, TLanes second) =>
            TSemiring.Combine(default, first + second) - TSemiring.Combine(first, second);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Scale(TLanes llr, float weight) =>
            TLanes.Min(TLanes.Max(llr * TLanes.Broadcast(weight), TLanes.Broadcast(-Limit)), TLanes.Broadcast(Limit));
    }
}
