using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Beams;

/// <summary>
/// Each path's best few symbols, where a symbol scores the sum of its senders' points. It takes one sender after the other,
/// and keeps sorted lists with the lanes across paths.
/// </summary>
internal sealed class BestSymbols(int senders, int pointBits, int most)
{
    private readonly Entry[] _points = new Entry[Math.Min(most, 1 << pointBits)];
    private readonly Entry[] _lists = new Entry[2 * most];

    /// <summary>The symbols that it finds for each path.</summary>
    public int Count { get; } = (int)Math.Min(most, 1L << (senders * pointBits));

    /// <param name="factors">A grid of each sender's points.</param>
    /// <param name="line">Each path's own score.</param>
    /// <param name="scores">Gets a line for each rank, best first.</param>
    /// <param name="symbols">Gets their symbols in the same way.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(ReadOnlySpan<float> factors, ReadOnlySpan<float> line, Span<float> scores, Span<int> symbols)
    {
        for (int path = 0; path < line.Length; path += Vector<float>.Count)
        {
            Span<Entry> best = _lists.AsSpan(0, 1), points = _points;
            best[0] = new(new(line[path..]), default);
            for (int sender = 0, place = path; sender < senders; sender++)
            {
                Empty(points);
                for (int point = 0; point < 1 << pointBits; point++, place += line.Length)
                {
                    Insert(points, new(factors[place..]), new(point));
                }

                Span<Entry> longer = _lists.AsSpan(sender % 2 == 0 ? most : 0, Math.Min(most, best.Length * points.Length));
                Empty(longer);
                for (int i = 0; i < best.Length; i++)
                {
                    // The sums of the first i + 1 and the first j + 1 are all at least as good as this one.
                    for (int j = 0, rank = i; j < points.Length && rank < longer.Length; j++, rank += i + 1)
                    {
                        Insert(longer[rank..], best[i].Scores + points[j].Scores, (best[i].Labels << pointBits) | points[j].Labels);
                    }
                }

                best = longer;
            }

            for (int rank = 0; rank < best.Length; rank++)
            {
                best[rank].Scores.CopyTo(scores[((rank * line.Length) + path)..]);
                best[rank].Labels.CopyTo(symbols[((rank * line.Length) + path)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Empty(Span<Entry> list)
    {
        foreach (ref Entry entry in list)
        {
            entry.Scores = new(float.NegativeInfinity);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Insert(Span<Entry> list, Vector<float> scores, Vector<int> labels)
    {
        foreach (ref Entry entry in list)
        {
            (Vector<float> heldScores, Vector<int> heldLabels) = (entry.Scores, entry.Labels);
            Vector<int> traded = Vector.GreaterThan(scores, heldScores) & (labels ^ heldLabels);
            (entry.Scores, entry.Labels) = (Vector.MaxNative(scores, heldScores), heldLabels ^ traded);
            (scores, labels) = (Vector.MinNative(scores, heldScores), labels ^ traded);
        }
    }

    private record struct Entry(Vector<float> Scores, Vector<int> Labels);
}
