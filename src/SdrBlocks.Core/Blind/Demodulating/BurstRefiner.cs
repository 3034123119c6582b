using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Refines each burst of a window on its own. An FM receiver's noise is louder than its signal, so bursts are told by their open eye
/// and not by their power.
/// </summary>
internal sealed class BurstRefiner(BlindDemodulator demodulator, Keying keying)
{
    /// <summary>In symbols. A burst is learnt from without its edges, and detected with its margins.</summary>
    private const int EyeReach = 64, ShortestBurst = 96, LongestDip = 64, Edge = 16, Margin = 112;

    private const int MostRounds = 3;

    /// <summary>
    /// (Mean size)² over mean square. Sliced noise gives 0.64, and a signal with one error in a hundred 0.85. The LLRs of tones give less.
    /// </summary>
    private readonly float _openEye = keying == Keying.Frequency ? 0.7f : 0.75f;

    private readonly List<(int Start, int End)> _bursts = [];
    private float[] _values = [], _sizes = [], _squares = [], _means = [], _zeros = [];

    /// <summary>Passes over bursts that lie wholly outside the samples <paramref name="first"/> to <paramref name="last"/>.</summary>
    public void Refine(ReadOnlySpan<Complex32> samples, Span<TrackPoint> window, double first, double last)
    {
        // Each round opens the eye further, so the bursts' edges are found anew.
        for (int round = 0, refined = 1; round < MostRounds && refined > 0; round++)
        {
            FindBursts(window);
            refined = 0;
            for (int i = 0; i < _bursts.Count; i++)
            {
                (int start, int end) = _bursts[i];
                int from = Math.Max(start - Margin, i == 0 ? 0 : (_bursts[i - 1].End + start) / 2);
                int to = Math.Min(end + Margin, i == _bursts.Count - 1 ? window.Length : (end + _bursts[i + 1].Start) / 2);
                if (window[to - 1].Time > first && window[from].Time < last && HasDoubts(window[(start + Edge)..(end - Edge)]))
                {
                    Refine(samples, window[from..], to - from, (start + Edge - from)..(end - Edge - from));
                    refined++;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool HasDoubts(ReadOnlySpan<TrackPoint> track)
    {
        foreach (ref readonly TrackPoint point in track)
        {
            if (Math.Abs(point.Llr) < 6 || point.Snr == 0)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBursts(ReadOnlySpan<TrackPoint> window)
    {
        Span<float> values = Scratch.Of(ref _values, window.Length), sizes = Scratch.Of(ref _sizes, window.Length);
        Span<float> squares = Scratch.Of(ref _squares, window.Length), means = Scratch.Of(ref _means, window.Length);
        for (int k = 0; k < window.Length; k++)
        {
            values[k] = window[k].Llr;
        }

        Sliding.Mean(values, EyeReach, means);
        FloatSpan.Abs(values, values);
        Sliding.Mean(values, EyeReach, sizes);
        FloatSpan.Multiply(values, values, values);
        Sliding.Mean(values, EyeReach, squares);
        _bursts.Clear();
        for (int k = 0, start = -1, end = 0; k <= window.Length; k++)
        {
            // One sign alone is a carrier, or an offset.
            if (k < window.Length && sizes[k] * sizes[k] > (_openEye * squares[k]) + 1e-3f && Math.Abs(means[k]) < 0.97f * sizes[k])
            {
                (start, end) = (start < 0 ? k : start, k + 1);
            }
            else if (start >= 0 && (k == window.Length || k - end > LongestDip))
            {
                _bursts.AddRange(end - start >= ShortestBurst ? [(start, end)] : ReadOnlySpan<(int, int)>.Empty);
                start = -1;
            }
        }
    }

    private void Refine(ReadOnlySpan<Complex32> samples, Span<TrackPoint> rest, int count, Range fitted)
    {
        double phase = rest[count - 1].Phase;
        Scratch.Of(ref _zeros, count);
        demodulator.Refine(samples, rest[..count], _zeros.AsMemory(0, count), fitted);

        // Only the frequency matters to tones, and a step in their phase would be a spike in it.
        for (int k = count; keying == Keying.Frequency && k < rest.Length; k++)
        {
            rest[k].Phase += rest[count - 1].Phase - phase;
        }
    }
}
