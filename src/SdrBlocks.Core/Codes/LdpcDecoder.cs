using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// Belief propagation on parity checks, with the lanes across eight checks of one degree that share no bit. The checks keep their
/// messages from pass to pass, so a detector's passes add to their rounds.
/// </summary>
internal abstract class LdpcDecoder : IBlockDecoder
{
    /// <summary>The same at every vector width, so that the schedule is too.</summary>
    private const int GroupChecks = 8;

    private readonly int[][] _checks;
    private readonly int[] _dataPlaces;
    private readonly DecoderOptions _options;

    /// <summary>
    /// Each group's bits, edge by edge and then check by check. A group that is not full has a spare bit in its other lanes.
    /// </summary>
    private readonly int[][] _groups;
    private readonly AlignedBuffer _messages;
    private readonly AlignedBuffer _incoming;
    private readonly AlignedBuffer _outgoing;
    private readonly float[] _inputs;
    private readonly float[] _sums;
    private readonly float[] _heard;

    private LdpcDecoder(ParityChecks checks, int[] dataPlaces, DecoderOptions options)
    {
        (_checks, _dataPlaces, _options) = (checks.Checks, dataPlaces, options);
        _groups = [.. _checks.GroupBy(check => check.Length).SelectMany(same => Group([.. same], checks.Length))];
        (_messages, int widest) = (new(_groups.Sum(group => group.Length)), _groups.Max(group => group.Length));
        (_incoming, _outgoing) = (new(widest), new(widest));
        (_inputs, _sums, _heard) = (new float[checks.Length + 1], new float[checks.Length + 1], new float[checks.Length + 1]);
    }

    public bool IsCodeword { get; private set; }

    public static LdpcDecoder Create(ParityChecks checks, int[] dataPlaces, DecoderOptions options)
    {
        Require.InRange(options.Iterations ?? 1, 1, 1000, nameof(options.Iterations));
        Require.InRange(options.Weight ?? 1, 0, 1, nameof(options.Weight));
        return new Factory(checks, dataPlaces, options).For(
            LaneMemory.LanesUpTo(GroupChecks), (options.Semiring ?? Semiring.LogSum).OfCompletion());
    }

    public void Reset()
    {
        _messages.Span.Clear();
        Array.Clear(_sums);
    }

    public void Decode(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics)
    {
        Llr.Clip(coded, _inputs);
        float weight = _options.Weight ?? (_options.Semiring == Semiring.MaxLog ? 0.75f : 1);
        IsCodeword = false;
        for (int round = 0; round < (_options.Iterations ?? 50) && !(IsCodeword && _options.StopOnCodeword); round++)
        {
            TensorPrimitives.Add(_inputs, _sums, _heard);
            Round(weight, _options.Schedule == LdpcSchedule.Layered ? _heard : _sums);
            if (_options.Schedule == LdpcSchedule.Layered)
            {
                TensorPrimitives.Subtract(_heard, _inputs, _sums);
            }

            TensorPrimitives.Add(_inputs, _sums, _heard);
            IsCodeword = ChecksHold();
        }

        _sums.AsSpan(..^1).CopyTo(extrinsics);
        for (int i = 0; i < _dataPlaces.Length; i++)
        {
            data[i] = _heard[_dataPlaces[i]];
        }
    }

    /// <summary>Gives each edge what the check's other edges say, times a weight.</summary>
    protected abstract void Answer(ReadOnlySpan<float> incoming, Span<float> outgoing, float weight);

    private static List<int[]> Group(int[][] checks, int spareBit)
    {
        // A few groups stay open; a check joins the first that has none of its bits.
        (List<(List<int[]> Checks, HashSet<int> Bits)> open, List<List<int[]>> all) = ([], []);
        foreach (int[] check in checks)
        {
            int index = open.FindIndex(group => !group.Bits.Overlaps(check));
            if (index < 0)
            {
                all.Add([]);
                open.RemoveRange(0, Math.Max(0, open.Count - 63));
                open.Add((all[^1], []));
                index = open.Count - 1;
            }

            open[index].Checks.Add(check);
            open[index].Bits.UnionWith(check);
            open.RemoveAll(group => group.Checks.Count == GroupChecks);
        }

        return [.. all.Select(group => Enumerable.Range(0, checks[0].Length * GroupChecks)
            .Select(i => i % GroupChecks < group.Count ? group[i % GroupChecks][i / GroupChecks] : spareBit).ToArray())];
    }

    /// <summary>Layered, each group's changes go at once into what the next ones hear. Flooding, they wait in the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Round(float weight, float[] changed)
    {
        Span<float> all = _messages.Span;
        foreach (int[] bits in _groups)
        {
            Span<float> messages = all[..bits.Length], incoming = _incoming.Span[..bits.Length], outgoing = _outgoing.Span[..bits.Length];
            for (int i = 0; i < bits.Length; i++)
            {
                incoming[i] = _heard[bits[i]] - messages[i];
            }

            Answer(incoming, outgoing, weight);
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
        foreach (int[] check in _checks)
        {
            int parity = 0;
            foreach (int bit in check)
            {
                parity ^= BitConverter.SingleToInt32Bits(_heard[bit]);
            }

            if (parity < 0)
            {
                return false;
            }
        }

        // Silence has the signs of a codeword too.
        return !_heard.AsSpan(..^1).Contains(0);
    }

    private sealed class Factory(ParityChecks checks, int[] dataPlaces, DecoderOptions options) : ISpecializable<LdpcDecoder>
    {
        public LdpcDecoder Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => new Loops<TLanes, TSemiring>(checks, dataPlaces, options);
    }

    private sealed class Loops<TLanes, TSemiring>(ParityChecks checks, int[] dataPlaces, DecoderOptions options)
        : LdpcDecoder(checks, dataPlaces, options)
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
    {
        /// <summary>Messages grow without end once a codeword is found, and would swamp the channel's LLRs in their sums.</summary>
        private const float Limit = 500;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Answer(ReadOnlySpan<float> incoming, Span<float> outgoing, float weight)
        {
            (nint line, nint last) = (GroupChecks / TLanes.Count, (incoming.Length - GroupChecks) / TLanes.Count);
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
