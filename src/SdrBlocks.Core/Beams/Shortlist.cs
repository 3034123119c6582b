using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>
/// The best few of many scores, in no order. It searches for the bar that so many lie above, by counting whole vectors of them.
/// A heap or a sort would branch on each score, and so be mispredicted all the time.
/// </summary>
internal sealed class Shortlist(int capacity)
{
    private const float Floor = Metric.Impossible / 2, FirstDepth = 8, Tie = 2e-7f;
    private const int MostTrials = 200;

    private readonly int[] _places = new int[capacity];
    private int _count;

    /// <summary>How far below the best the search starts: a little beyond the last bar.</summary>
    private float _depth = FirstDepth;

    /// <summary>Where the chosen scores lie.</summary>
    public Span<int> Places => _places.AsSpan(0, _count);

    /// <summary>How far at least every score that was left out lies below the best.</summary>
    public float Margin { get; private set; }

    public void Reset() => _depth = FirstDepth;

    /// <summary>Chooses among whole vectors of scores those that are possible, and at most a threshold below the best.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Choose(ReadOnlySpan<float> scores, float threshold)
    {
        ReadOnlySpan<Vector<float>> rows = MemoryMarshal.Cast<float, Vector<float>>(scores);
        float best = FloatSpan.Max(scores), low = float.MaxNative(Floor, float.BitDecrement(best - threshold)), high = low;
        int aboveLow = CountAbove(rows, low), aboveHigh = 0;
        if (aboveLow > capacity)
        {
            (high, float depth, bool isNear) = (best, _depth, false);
            for (int trial = 0; trial < MostTrials && aboveHigh < capacity && high - low > Tie * (1 + Math.Abs(high)); trial++, depth *= 2)
            {
                // Once the bar is bracketed, the counts at both ends say where it is likely to lie.
                isNear |= best - depth <= low;
                float share = float.ClampNative((float)(capacity - aboveHigh) / (aboveLow - aboveHigh), 0.2f, 0.8f);
                float bar = isNear ? high - (share * (high - low)) : best - depth;
                int above = CountAbove(rows, bar);
                if (above > capacity)
                {
                    (low, aboveLow, isNear) = (bar, above, true);
                }
                else
                {
                    (high, aboveHigh) = (bar, above);
                }
            }
        }

        _count = 0;
        Take(rows, high, float.PositiveInfinity);
        if (_count < capacity && low < high)
        {
            // These scores tie, and the first of them win.
            Take(rows, low, high);
        }

        float worst = _count == capacity ? best : Floor;
        foreach (int place in Places)
        {
            worst = float.MinNative(worst, scores[place]);
        }

        Margin = float.MinNative(best - worst, threshold);
        _depth = _count == capacity ? float.MaxNative(1.125f * Margin, 0.01f) : _depth;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountAbove(ReadOnlySpan<Vector<float>> rows, float bar)
    {
        Vector<int> counts = default;
        Vector<float> bars = new(bar);
        foreach (Vector<float> row in rows)
        {
            counts -= Vector.GreaterThan(row, bars);
        }

        return Vector.Sum(counts);
    }

    /// <summary>A bit for each lane of a mask.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong BitsOf(Vector<int> mask) => Vector<int>.Count switch
    {
        4 => mask.AsVector128().ExtractMostSignificantBits(),
        8 => mask.AsVector256().ExtractMostSignificantBits(),
        _ => mask.AsVector512().ExtractMostSignificantBits(),
    };

    /// <summary>Adds the scores above one bar and up to another, as far as there is room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(ReadOnlySpan<Vector<float>> rows, float low, float high)
    {
        (int[] places, int count, Vector<float> lows, Vector<float> highs) = (_places, _count, new(low), new(high));
        for (int row = 0; row < rows.Length;)
        {
            (ulong found, int first) = (0, row * Vector<float>.Count);
            for (int shift = 0; shift < 64 && row < rows.Length; shift += Vector<float>.Count, row++)
            {
                found |= BitsOf(Vector.GreaterThan(rows[row], lows) & Vector.LessThanOrEqual(rows[row], highs)) << shift;
            }

            for (; found != 0 && count < places.Length; found &= found - 1)
            {
                places[count++] = first + BitOperations.TrailingZeroCount(found);
            }
        }

        _count = count;
    }
}
