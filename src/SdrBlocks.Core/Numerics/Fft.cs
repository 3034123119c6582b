using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FftFlat;

namespace SdrBlocks.Core.Numerics;

/// <summary>FftFlat's transform, on samples in single precision. One instance serves one thread.</summary>
/// <param name="size">A power of two.</param>
internal sealed class Fft(int size)
{
    private readonly FastFourierTransform _transform = new(size);
    private readonly Complex[] _wide = new Complex[size];

    public int Size => _wide.Length;

    /// <summary>Transforms up to <see cref="Size"/> samples, with zeros after them. The spectrum may be the samples.</summary>
    public void Forward(ReadOnlySpan<Complex32> samples, Span<Complex32> spectrum)
    {
        Span<double> parts = MemoryMarshal.Cast<Complex, double>(_wide.AsSpan());
        TensorPrimitives.ConvertTruncating(ComplexSpan.Floats(samples), parts);
        parts[(2 * samples.Length)..].Clear();
        _transform.Forward(_wide);
        TensorPrimitives.ConvertTruncating<double, float>(parts, ComplexSpan.Floats(spectrum));
    }
}
