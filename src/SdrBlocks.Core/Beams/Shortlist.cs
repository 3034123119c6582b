using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>
/// The best few of many scored items, in no order. It is a heap with the worst on top, so most offers cost one comparison.
/// </summary>
internal sealed class Shortlist(int capacity)
{
    /// <summary>A score's bits, changed to order as an integer, above its item: one comparison orders two entries.</summary>
    private readonly long[] _heap = new long[capacity + 1];

    public int Count { get; private set; }

    /// <summary>What an offer has to beat.</summary>
    public float Bar { get; private set; }

    public int Item(int index) => (int)_heap[index];

    public float Score(int index) => BitConverter.Int32BitsToSingle(Ordered((int)(_heap[index] >> 32)));

    public void Clear(float bar = Metric.Impossible / 2) => (Count, Bar) = (0, bar);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(float score, int item)
    {
        if (score > Bar)
        {
            Add(((long)Ordered(BitConverter.SingleToInt32Bits(score)) << 32) | (uint)item);
        }
    }

    /// <summary>Offers every score, with its place as its item.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void OfferAll(ReadOnlySpan<float> scores)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(scores);
        for (int vector = 0; vector < vectors.Length; vector++)
        {
            if (Vector.GreaterThanAny(vectors[vector], new(Bar)))
            {
                for (int place = vector * Vector<float>.Count; place < (vector + 1) * Vector<float>.Count; place++)
                {
                    Offer(scores[place], place);
                }
            }
        }

        for (int place = vectors.Length * Vector<float>.Count; place < scores.Length; place++)
        {
            Offer(scores[place], place);
        }
    }

    private static int Ordered(int bits) => bits ^ ((bits >> 31) & int.MaxValue);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(long entry)
    {
        long[] heap = _heap;
        int place = 0;
        if (Count < capacity)
        {
            for (place = Count++; place > 0 && heap[(place - 1) >> 1] > entry; place = (place - 1) >> 1)
            {
                heap[place] = heap[(place - 1) >> 1];
            }

            heap[Count] = long.MaxValue;
        }
        else
        {
            for (int child = 1; child < capacity; place = child, child = (2 * child) + 1)
            {
                child += heap[child + 1] < heap[child] ? 1 : 0;
                if (heap[child] >= entry)
                {
                    break;
                }

                heap[place] = heap[child];
            }
        }

        heap[place] = entry;
        Bar = Count == capacity ? Score(0) : Bar;
    }
}
