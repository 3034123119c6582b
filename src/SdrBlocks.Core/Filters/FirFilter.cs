using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>Real taps on complex samples, keeping every n-th output.</summary>
public sealed class FirFilter : StreamFilter
{
    /// <summary>The longest filter.</summary>
    public const int MaxTaps = 1 << 16;

    private readonly int _length;
    private readonly int _decimation;

    /// <summary>The taps reversed, each twice to match I and Q, behind enough zeros to fill whole vectors.</summary>
    private readonly AlignedBuffer _taps;

    /// <summary>Makes a filter.</summary>
    /// <param name="taps">The impulse response.</param>
    /// <param name="decimation">Input samples for each output.</param>
    /// <param name="centre">The tap that meets the sample at an output's position: by default the middle one, and 0 for a causal
    /// filter.</param>
    public FirFilter(ReadOnlySpan<float> taps, int decimation = 1, int? centre = null)
        : this(taps, decimation, centre ?? (taps.Length / 2), LaneMemory.RoundUp(taps.Length, 2 * ComplexSpan.PerVector))
    {
    }

    private FirFilter(ReadOnlySpan<float> taps, int decimation, int centre, int length)
        : base(decimation, Math.Clamp(length - 1 - centre, 0, MaxTaps), centre)
    {
        Require.InRange(taps.Length, 1, MaxTaps, nameof(taps));
        Require.InRange(decimation, 1, MaxTaps);
        Require.InRange(centre, 0, taps.Length - 1);
        (_length, _decimation, _taps) = (length, decimation, new(2 * length));
        for (int tap = 0; tap < taps.Length; tap++)
        {
            _taps.Span.Slice(2 * (length - 1 - tap), 2).Fill(taps[tap]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected override void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output)
    {
        (int length, int decimation, nint bytes) = (_length, _decimation, 2 * sizeof(float) * _length);
        ref Vector<float> taps = ref LaneMemory.First<Vector<float>>(_taps.Span);
        for (int i = 0, from = (int)((first * decimation) + Delay + 1 - length - start); i < output.Length; i++, from += decimation)
        {
            ref Vector<float> samples = ref LaneMemory.First<Vector<float>>(ComplexSpan.Floats(input.Slice(from, length)));
            Vector<float> even = default, odd = default;
            for (nint at = 0; at < bytes; at += 2 * Vector<byte>.Count)
            {
                even = Vector.MultiplyAddEstimate(samples.Plus(at), taps.Plus(at), even);
                odd = Vector.MultiplyAddEstimate(samples.Plus(at).At(1), taps.Plus(at).At(1), odd);
            }

            output[i] = ComplexSpan.Sum(even + odd);
        }
    }
}
