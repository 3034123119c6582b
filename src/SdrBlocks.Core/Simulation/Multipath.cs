using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Simulation;

/// <summary>A channel of fixed paths. Delays may lie between samples if the signal keeps within 0.4 of the rate on each side.</summary>
public sealed class Multipath : StreamFilter
{
    private static readonly ImpulseResponse FractionalDelay = ImpulseResponse.Interpolating(0.4);

    /// <summary>Reversed and conjugated, for a correlation.</summary>
    private readonly Complex32[] _taps;

    /// <summary>Makes a channel of paths with these gains, and delays in samples.</summary>
    public Multipath(IReadOnlyList<Complex32> gains, IReadOnlyList<double> delays)
        : this(gains, delays, SamplesBefore(delays))
    {
    }

    private Multipath(IReadOnlyList<Complex32> gains, IReadOnlyList<double> delays, int before)
        : base(1, before, FractionalDelay.Reach)
    {
        Require.Length(delays.Count, gains.Count, nameof(delays));
        _taps = new Complex32[before + 1 + Delay];
        for (int path = 0; path < gains.Count; path++)
        {
            for (int i = 0; i < _taps.Length; i++)
            {
                _taps[i] += gains[path].Conjugate() * (float)FractionalDelay.At(before - i - delays[path]);
            }
        }
    }

    private protected override void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output)
    {
        for (int i = 0; i < output.Length; i++)
        {
            output[i] = ComplexSpan.Correlate(_taps, input[(int)(first + i + Delay + 1 - _taps.Length - start)..]);
        }
    }

    private static int SamplesBefore(IReadOnlyList<double> delays)
    {
        Require.That(
            delays.Count is > 0 and <= 256 && delays.All(delay => delay is >= 0 and <= 4096),
            "A channel has 1 to 256 paths, delayed by 0 to 4096 samples.",
            nameof(delays));
        return (int)Math.Ceiling(delays.Max()) + FractionalDelay.Reach;
    }
}
