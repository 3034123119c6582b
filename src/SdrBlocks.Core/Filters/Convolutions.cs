using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Filters;

/// <summary>The arithmetic of a <see cref="FirFilter"/>. An output does not depend on which others are written with it.</summary>
internal abstract class Convolution(int memory, int block)
{
    /// <summary>The samples that it reads before the one that meets the first tap.</summary>
    public int Memory => memory;

    /// <summary>The positions that it filters together.</summary>
    public int Block => block;

    /// <summary>Writes the output at every <paramref name="step"/>-th position, from <paramref name="first"/> on.</summary>
    /// <param name="input">The memory, and then whole blocks.</param>
    /// <param name="first">A position in the first block.</param>
    /// <param name="step">The decimation.</param>
    /// <param name="output">Is filled.</param>
    public abstract void Filter(ReadOnlySpan<Complex32> input, int first, int step, Span<Complex32> output);
}

/// <summary>A dot product for each output, four at a time so that they share the loads of the taps.</summary>
internal sealed class DirectConvolution : Convolution
{
    /// <summary>The taps reversed, each twice to match I and Q, behind enough zeros to fill whole vectors.</summary>
    private readonly AlignedBuffer _taps;

    public DirectConvolution(ReadOnlySpan<float> taps)
        : base(LaneMemory.RoundUp(taps.Length, ComplexSpan.PerVector) - 1, 1)
    {
        _taps = new(2 * (Memory + 1));
        for (int tap = 0; tap < taps.Length; tap++)
        {
            _taps.Span.Slice(2 * (Memory - tap), 2).Fill(taps[tap]);
        }
    }

    /// <summary>Writes the dot product of some taps with the samples from every <paramref name="step"/>-th on.</summary>
    /// <param name="taps">Whole vectors of complex taps, or of real ones that are each held twice.</param>
    /// <param name="input">The samples.</param>
    /// <param name="step">The decimation.</param>
    /// <param name="output">Is filled, and not empty.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Slide<TComplex>(ReadOnlySpan<float> taps, ReadOnlySpan<Complex32> input, int step, Span<Complex32> output)
        where TComplex : struct, IFlag
    {
        (nint bytes, nint stride, nint last) = (taps.Length * sizeof(float), 2 * sizeof(float) * step, output.Length - 1);
        input = input[..(((int)last * step) + (taps.Length / 2))];
        ref Vector<float> samples = ref LaneMemory.First<Vector<float>>(ComplexSpan.Floats(input));
        for (nint i = 0; i <= last; i += 4)
        {
            ref Vector<float> fromA = ref samples.Plus(i * stride), fromB = ref samples.Plus(Math.Min(i + 1, last) * stride);
            ref Vector<float> fromC = ref samples.Plus(Math.Min(i + 2, last) * stride);
            ref Vector<float> fromD = ref samples.Plus(Math.Min(i + 3, last) * stride);
            Sum<TComplex> a = default, b = default, c = default, d = default;
            for (nint at = 0; at < bytes; at += Vector<byte>.Count)
            {
                Vector<float> tap = LaneMemory.First<Vector<float>>(taps).Plus(at);
                Vector<float> real = TComplex.IsSet ? ComplexSpan.Reals(tap) : tap, imaginary = ComplexSpan.Imaginaries(tap);
                a.Add(fromA.Plus(at), real, imaginary);
                b.Add(fromB.Plus(at), real, imaginary);
                c.Add(fromC.Plus(at), real, imaginary);
                d.Add(fromD.Plus(at), real, imaginary);
            }

            ComplexSpan.StoreSums(a.Terms(), b.Terms(), c.Terms(), d.Terms(), output[(int)i..]);
        }
    }

    public override void Filter(ReadOnlySpan<Complex32> input, int first, int step, Span<Complex32> output) =>
        Slide<No>(_taps.Span, input[first..], step, output);

    private struct Sum<TComplex>
        where TComplex : struct, IFlag
    {
        private Vector<float> _byReal;
        private Vector<float> _byImaginary;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector<float> samples, Vector<float> real, Vector<float> imaginary)
        {
            _byReal = Vector.MultiplyAddEstimate(samples, real, _byReal);
            _byImaginary = TComplex.IsSet ? Vector.MultiplyAddEstimate(samples, imaginary, _byImaginary) : default;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Vector<float> Terms() => TComplex.IsSet ? _byReal + ComplexSpan.TimesJ(_byImaginary) : _byReal;
    }
}
