using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;

namespace SdrBlocks.Core.Gains;

/// <summary>What one path has learnt of an unknown channel from its own symbols, and what that makes of the next sample. N₀ is 1.</summary>
/// <param name="size">The values of a path's state.</param>
internal abstract class Tracker(int size)
{
    private readonly Complex32[] _scratch = new Complex32[2 * size];

    public int Size { get; } = size;

    /// <summary>Takes the taps' sizes and how they vary; for a channel that starts known, the taps.</summary>
    public abstract void SetChannel(ReadOnlySpan<Complex32> taps, GainStatistics? statistics);

    /// <summary>Fills a cleared state for the first sample.</summary>
    public virtual void Start(Span<Complex32> state)
    {
    }

    /// <summary>Takes in a symbol from before the first sample.</summary>
    public virtual void Precede(Span<Complex32> state, Complex32 point)
    {
    }

    /// <summary>Adds the sample's log-likelihood under each of some points, after so many samples.</summary>
    public abstract void Score(
        ReadOnlySpan<Complex32> state, long seen, Complex32 sample, ReadOnlySpan<Complex32> points, Span<float> scores);

    /// <summary>
    /// The same for the several samples of a section, with the points of one branch after another. It learns from each before the next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Score(
        ReadOnlySpan<Complex32> state, long seen, ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> points, Span<float> scores)
    {
        for (int branch = 0; branch < scores.Length; branch++, points = points[samples.Length..])
        {
            ReadOnlySpan<Complex32> learnt = state;
            for (int i = 0; i < samples.Length; i++)
            {
                Score(learnt, seen + i, samples[i], points.Slice(i, 1), scores.Slice(branch, 1));
                if (i < samples.Length - 1)
                {
                    Span<Complex32> next = _scratch.AsSpan((i & 1) * Size, Size);
                    Learn(learnt, next, samples.Slice(i, 1), points.Slice(i, 1));
                    learnt = next;
                }
            }
        }
    }

    /// <summary>Writes the state that follows from some samples and their symbols.</summary>
    public abstract void Learn(
        ReadOnlySpan<Complex32> state, Span<Complex32> next, ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> points);
}
