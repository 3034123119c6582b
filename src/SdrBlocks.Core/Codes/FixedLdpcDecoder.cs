using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// Layered belief propagation in eight bits, with a block in each lane, since the bits of a check lie anywhere in a block.
/// </summary>
/// <remarks>
/// A check remembers only as much of a message as its bit's sum had room for. So a sum is always exactly its input and its messages,
/// and does not drift when it saturates. Eight bits cannot span weak LLRs among much stronger ones, so a block that ends without a codeword
/// is decoded again in floats. A single block then stays there, where the checks keep their messages from pass to pass.
/// </remarks>
internal abstract class FixedLdpcDecoder : IBlockDecoder
{
    /// <summary>Their messages take 64 MiB.</summary>
    public const int MaxEdges = 1 << 21;

    /// <summary>ln(1 + e^−x) is taken as (knee − x) / 4, down to zero.</summary>
    private const float Knee = 2.6f;

    private readonly LdpcPlan _plan;
    private readonly ByteBlocks _blocks;

    /// <summary>
    /// For each two checks of a group: their edges in all, then edge by edge, as the messages lie, the bytes to each bit's row.
    /// A zero ends them.
    /// </summary>
    private readonly int[] _pairs;
    private readonly AlignedBuffer _sums;
    private readonly AlignedBuffer _results;
    private readonly AlignedBuffer _messages;
    private readonly AlignedBuffer _sizesBefore;
    private readonly Lazy<IBlockDecoder> _floats;
    private bool _isInFloats;

    private FixedLdpcDecoder(LdpcPlan plan, Func<IBlockDecoder> floats)
    {
        (_plan, _blocks) = (plan, new(plan.Length, plan.DataPlaces, trustsLevel: !plan.IsMinSum));
        (_pairs, _floats) = (InPairs(plan.Groups), new(floats));
        (_sums, _results) = (_blocks.CreateRows(), _blocks.CreateRows());
        (_messages, _sizesBefore) = (new(plan.Edges * Vector<float>.Count), new(plan.WidestGroup * Vector<float>.Count));
    }

    public bool IsCodeword { get; private set; }

    public int BlocksAtOnce => Vector<sbyte>.Count;

    /// <summary>The blocks so far that floats had to take.</summary>
    public long Retries { get; private set; }

    public static FixedLdpcDecoder Create(LdpcPlan plan, Func<IBlockDecoder> floats) =>
        plan.IsMinSum ? new Loops<No>(plan, floats) : new Loops<Yes>(plan, floats);

    public void Reset() => _isInFloats = false;

    public void Decode(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics)
    {
        int blocks = coded.Length / _plan.Length;
        Require.That(
            blocks >= 1 && blocks <= BlocksAtOnce && coded.Length == blocks * _plan.Length, "A pass takes whole blocks.", nameof(coded));
        bool goesOn = _isInFloats && blocks == 1;
        Vector<sbyte> failed = goesOn ? Vector<sbyte>.AllBitsSet : DecodeInBytes(coded, data, extrinsics);
        (IsCodeword, _isInFloats) = (true, blocks == 1 && failed[0] != 0);
        for (int block = 0, length = _plan.Length, bits = _plan.DataPlaces.Length; block < blocks; block++)
        {
            if (failed[block] == 0)
            {
                continue;
            }

            IBlockDecoder floats = _floats.Value;
            if (!goesOn)
            {
                floats.Reset();
                Retries++;
            }

            floats.Decode(
                coded.Slice(block * length, length),
                data.Slice(block * bits, bits),
                extrinsics.IsEmpty ? [] : extrinsics.Slice(block * length, length));
            IsCodeword &= floats.IsCodeword;
        }
    }

    protected abstract void Round(Vector<byte> knees);

    /// <summary>Returns the lanes that hold no codeword.</summary>
    private Vector<sbyte> DecodeInBytes(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics)
    {
        int blocks = coded.Length / _plan.Length;
        _blocks.Read(coded, _sums.Span);
        _messages.Span.Clear();

        // The sums of a block that is done are put aside, so that they do not depend on how long the others go on.
        Vector<sbyte> open = Vector.LessThan(Vector<sbyte>.Indices, new((sbyte)blocks)), done = default, stopped = default;
        Vector<byte> knees = Vector.AsVectorByte(_blocks.InUnits(Knee));
        for (int round = 1; round <= _plan.Rounds && open != Vector<sbyte>.Zero; round++)
        {
            Copy(done, _sums, _results);
            stopped |= done;
            Round(knees);
            done = round == _plan.Rounds || _plan.StopsOnCodeword ? Codewords(open) : default;
            open &= ~done;
        }

        Copy(stopped, _results, _sums);
        _blocks.Write(_sums.Span, blocks, data, extrinsics);
        return open;
    }

    private static int[] InPairs(int[][] groups)
    {
        List<int> pairs = [];
        foreach (int[] bits in groups)
        {
            for (int check = 0; check < LdpcPlan.GroupChecks; check += 2)
            {
                pairs.Add(2 * bits.Length / LdpcPlan.GroupChecks);
                for (int edge = check; edge < bits.Length; edge += LdpcPlan.GroupChecks)
                {
                    pairs.AddRange(bits[edge] * Vector<sbyte>.Count, bits[edge + 1] * Vector<sbyte>.Count);
                }
            }
        }

        return [.. pairs, 0];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector<sbyte> Rows(AlignedBuffer buffer) => ref LaneMemory.First<Vector<sbyte>>(buffer.Span);

    /// <summary>Changes a message, as far as its bit's sum has room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Change(ref Vector<sbyte> message, Vector<sbyte> wanted, ref Vector<sbyte> sum)
    {
        Vector<sbyte> old = message, before = sum, after = Vector.AddSaturate(before, wanted - old);
        sum = after;
        message = after - (before - old);
    }

    /// <summary>Those of some lanes in which all checks hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<sbyte> Codewords(Vector<sbyte> lanes)
    {
        ref Vector<sbyte> sums = ref Rows(_sums);
        foreach (int[] bits in _plan.Groups)
        {
            for (int check = 0; check < LdpcPlan.GroupChecks && bits[check] != _plan.Length; check++)
            {
                Vector<sbyte> parity = default;
                for (int edge = check; edge < bits.Length; edge += LdpcPlan.GroupChecks)
                {
                    parity ^= sums.At(bits[edge]);
                }

                lanes = Vector.AndNot(lanes, Vector.IsNegative(parity));
            }

            if (lanes == Vector<sbyte>.Zero)
            {
                return lanes;
            }
        }

        // Silence has the signs of a codeword too.
        for (nint bit = 0, end = _plan.Length; bit < end; bit++)
        {
            lanes = Vector.AndNot(lanes, Vector.IsZero(sums.At(bit)));
        }

        return lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Copy(Vector<sbyte> lanes, AlignedBuffer source, AlignedBuffer target)
    {
        ref Vector<sbyte> from = ref Rows(source), to = ref Rows(target);
        for (nint bit = 0, end = lanes == Vector<sbyte>.Zero ? 0 : _plan.Length; bit < end; bit++)
        {
            to.At(bit) = Vector.ConditionalSelect(lanes, from.At(bit), to.At(bit));
        }
    }

    private sealed class Loops<TSumProduct>(LdpcPlan plan, Func<IBlockDecoder> floats) : FixedLdpcDecoder(plan, floats)
        where TSumProduct : struct, IFlag
    {
        /// <summary>Two checks at a time, since each is one long chain.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Round(Vector<byte> knees)
        {
            ref Vector<sbyte> sums = ref Rows(_sums), message = ref Rows(_messages);
            ref Vector<byte> before = ref LaneMemory.First<Vector<byte>>(_sizesBefore.Span);
            for (ref int pair = ref _pairs[0]; pair > 0;)
            {
                (nint edges, nint edge) = (pair, 2);
                if (edges == 12 && !TSumProduct.IsSet)
                {
                    Six(ref sums, ref pair.At(1), ref message);
                    Six(ref sums, ref pair.At(2), ref message.At(1));
                    message = ref message.At(12);
                    pair = ref pair.At(13);
                    continue;
                }

                Check one = new(sums.Plus(pair.At(1)), message), other = new(sums.Plus(pair.At(2)), message.At(1));
                for (message = ref message.At(2); edge < edges - 2; edge += 2, message = ref message.At(2), before = ref before.At(2))
                {
                    one.Gather(sums.Plus(pair.At(edge + 1)), message, out before, knees);
                    other.Gather(sums.Plus(pair.At(edge + 2)), message.At(1), out before.At(1), knees);
                }

                // Places are read a step ahead: where loads may not pass a store of unknown address, each would wait for the last.
                (nint place, nint otherPlace) = (pair.At(edge + 1), pair.At(edge + 2));
                (nint next, nint otherNext) = (pair.At(edge - 1), pair.At(edge));
                one.Turn(ref sums.Plus(place), ref message);
                other.Turn(ref sums.Plus(otherPlace), ref message.At(1));
                for (edge -= 2, message = ref message.At(-2); edge > 0; edge -= 2, message = ref message.At(-2))
                {
                    ref Vector<sbyte> sum = ref sums.Plus(next), otherSum = ref sums.Plus(otherNext);
                    (next, otherNext) = (pair.At(edge - 1), pair.At(edge));
                    before = ref before.At(-2);
                    one.Spread(ref sum, ref message, before, knees);
                    other.Spread(ref otherSum, ref message.At(1), before.At(1), knees);
                }

                one.End(ref sums.Plus(next), ref message);
                other.End(ref sums.Plus(otherNext), ref message.At(1));
                message = ref message.At(edges);
                pair = ref pair.At(edges + 1);
            }
        }

        /// <summary>The commonest check, in registers. Min-sum does so little for an edge that the loops cost it 8 %.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Six(ref Vector<sbyte> sums, ref int places, ref Vector<sbyte> messages)
        {
            ref Vector<sbyte> a = ref sums.Plus(places), b = ref sums.Plus(places.At(2)), c = ref sums.Plus(places.At(4));
            ref Vector<sbyte> d = ref sums.Plus(places.At(6)), e = ref sums.Plus(places.At(8)), f = ref sums.Plus(places.At(10));
            Check check = new(a, messages);
            check.Gather(b, messages.At(2), out Vector<byte> beforeB, default);
            check.Gather(c, messages.At(4), out Vector<byte> beforeC, default);
            check.Gather(d, messages.At(6), out Vector<byte> beforeD, default);
            check.Gather(e, messages.At(8), out Vector<byte> beforeE, default);
            check.Turn(ref f, ref messages.At(10));
            check.Spread(ref e, ref messages.At(8), beforeE, default);
            check.Spread(ref d, ref messages.At(6), beforeD, default);
            check.Spread(ref c, ref messages.At(4), beforeC, default);
            check.Spread(ref b, ref messages.At(2), beforeB, default);
            check.End(ref a, ref messages);
        }

        /// <summary>A check on its way along its edges and back: the product of its signs, and the size of the edges passed.</summary>
        private struct Check
        {
            private Vector<sbyte> _signs;
            private Vector<byte> _size;

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            public Check(Vector<sbyte> sum, Vector<sbyte> message)
            {
                _signs = Vector.SubtractSaturate(sum, message);
                _size = Size(_signs);
            }

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            public void Gather(Vector<sbyte> sum, Vector<sbyte> message, out Vector<byte> before, Vector<byte> knees)
            {
                Vector<sbyte> heard = Vector.SubtractSaturate(sum, message);
                before = _size;
                _signs ^= heard;
                _size = Parity(_size, Size(heard), knees);
            }

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            public void Turn(ref Vector<sbyte> sum, ref Vector<sbyte> message)
            {
                Vector<sbyte> heard = Vector.SubtractSaturate(sum, message);
                _signs ^= heard;
                Change(ref message, Answer(heard, _size), ref sum);
                _size = Size(heard);
            }

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            public void Spread(ref Vector<sbyte> sum, ref Vector<sbyte> message, Vector<byte> before, Vector<byte> knees)
            {
                Vector<sbyte> heard = Vector.SubtractSaturate(sum, message);
                Change(ref message, Answer(heard, Parity(before, _size, knees)), ref sum);
                _size = Parity(_size, Size(heard), knees);
            }

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            public readonly void End(ref Vector<sbyte> sum, ref Vector<sbyte> message) =>
                Change(ref message, Answer(Vector.SubtractSaturate(sum, message), _size), ref sum);

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            private static Vector<byte> Size(Vector<sbyte> llr) => Vector.AsVectorByte(Vector.Abs(llr));

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            private static Vector<byte> Quarter(Vector<byte> value) =>
                Vector.AsVectorByte(Vector.AsVectorUInt16(value) >>> 2) & new Vector<byte>(byte.MaxValue >> 2);

            /// <summary>The size of the LLR of two bits' sum: the smaller one, and for sum-product less ln(1 + e^−|a − b|).</summary>
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            private static Vector<byte> Parity(Vector<byte> first, Vector<byte> second, Vector<byte> knees)
            {
                Vector<byte> least = Vector.Min(first, second);
                return TSumProduct.IsSet
                    ? Vector.SubtractSaturate(least, Quarter(Vector.SubtractSaturate(knees + least, Vector.Max(first, second))))
                    : least;
            }

            /// <summary>Min-sum overstates a size, and keeps three quarters of it.</summary>
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            private readonly Vector<sbyte> Answer(Vector<sbyte> heard, Vector<byte> size)
            {
                size = Vector.Min(TSumProduct.IsSet ? size : size - Quarter(size + Vector<byte>.One), new(ByteBlocks.Largest));
                Vector<sbyte> isNegative = Vector.IsNegative(_signs ^ heard);
                return (Vector.AsVectorSByte(size) ^ isNegative) - isNegative;
            }
        }
    }
}
