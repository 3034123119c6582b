using System.Numerics;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Inspection;

/// <summary>
/// Power spectra behind a Hann window, from the lowest frequency to the highest, with 0 Hz at bin <see cref="Bins"/> / 2.
/// A tone of amplitude 1 gives 1. One instance serves one thread.
/// </summary>
internal sealed class Periodogram
{
    private readonly Fft _fft;
    private readonly float[] _window;
    private readonly Complex32[] _segment;

    /// <param name="bins">A power of two.</param>
    public Periodogram(int bins)
    {
        Require.That(bins >= 4 && BitOperations.IsPow2(bins), "The bins must be a power of two, from 4 on.", nameof(bins));
        (_fft, _window, _segment) = (new(bins), new float[2 * bins], new Complex32[bins]);
        for (int n = 0; n < bins; n++)
        {
            // The alternating sign moves 0 Hz to the middle.
            _window[2 * n] = _window[(2 * n) + 1] = (n % 2 == 0 ? 1 : -1) * (1 - MathF.Cos(2 * MathF.PI * n / bins)) / bins;
        }
    }

    /// <summary>The length of a segment, and of its spectrum.</summary>
    public int Bins => _segment.Length;

    /// <summary>Adds the spectrum of the first <see cref="Bins"/> samples to a sum.</summary>
    public void Add(ReadOnlySpan<Complex32> samples, Span<float> sum)
    {
        FloatSpan.Multiply(ComplexSpan.Floats(samples[..Bins]), _window, ComplexSpan.Floats(_segment.AsSpan()));
        _fft.Forward(_segment, _segment);
        for (int bin = 0; bin < _segment.Length; bin++)
        {
            sum[bin] += _segment[bin].MagnitudeSquared;
        }
    }
}
