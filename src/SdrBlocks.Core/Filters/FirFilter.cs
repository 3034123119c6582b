using System.Numerics;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>Real taps on complex samples, keeping every n-th output.</summary>
/// <remarks>
/// A filter with many taps for each input sample works by transforms of two to eight times its length, as far as the slack allows.
/// That adds up to eight such blocks to its <see cref="StreamFilter.Delay"/>.
/// </remarks>
public sealed class FirFilter : StreamFilter
{
    /// <summary>The longest filter.</summary>
    public const int MaxTaps = 1 << 16;

    /// <summary>For each input sample, where the two forms cost about the same.</summary>
    private const int LeastTapsForTransforms = 28;

    private readonly Convolution _convolution;
    private readonly int _center;

    /// <summary>Makes a filter.</summary>
    /// <param name="taps">The impulse response.</param>
    /// <param name="decimation">Input samples for each output.</param>
    /// <param name="center">The tap that meets the sample at an output's position: by default the middle one, and 0 for a causal
    /// filter.</param>
    /// <param name="slack">The most samples by which the delay may grow for the sake of speed.</param>
    public FirFilter(ReadOnlySpan<float> taps, int decimation = 1, int? center = null, int slack = int.MaxValue)
        : this(Choose(taps, decimation, center ?? 0, slack), decimation, center ?? (taps.Length / 2))
    {
    }

    private FirFilter(Convolution convolution, int decimation, int center)
        : base(decimation, convolution.Memory - center, center, convolution.Block) => (_convolution, _center) = (convolution, center);

    private protected override void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output)
    {
        if (!output.IsEmpty)
        {
            (long blocks, long skipped) = Math.DivRem(first * (long)Step, _convolution.Block);
            long from = (blocks * _convolution.Block) + _center - _convolution.Memory;
            _convolution.Filter(input[(int)(from - start)..], (int)skipped, (int)Step, output);
        }
    }

    private static Convolution Choose(ReadOnlySpan<float> taps, int decimation, int center, int slack)
    {
        Require.InRange(taps.Length, 1, MaxTaps, nameof(taps));
        Require.InRange(decimation, 1, MaxTaps);
        Require.InRange(center, 0, taps.Length - 1);

        var direct = new DirectConvolution(taps);
        int overlap = LaneMemory.RoundUp(taps.Length - 1, 4), size = (int)BitOperations.RoundUpToPowerOf2((uint)(4 * overlap));
        size /= size - overlap > slack ? 2 : 1;
        if (size - overlap > slack || taps.Length / decimation < LeastTapsForTransforms)
        {
            return direct;
        }

        (int lanes, int together) = (LaneMemory.LanesUpTo(Lanes256.Count), Lanes256.Count * (size - overlap) <= slack ? Lanes256.Count : 1);
        return lanes == Lanes256.Count ? new FastConvolution<Lanes256>(taps, direct, overlap, size, together)
            : lanes == Lanes128.Count ? new FastConvolution<Lanes128>(taps, direct, overlap, size, together)
            : new FastConvolution<ScalarLane>(taps, direct, overlap, size, together);
    }
}
