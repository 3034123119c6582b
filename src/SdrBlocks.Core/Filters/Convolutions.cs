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

/// <summary>Overlap-save, with a block in each lane. A block's result is the same in any lane, so the lanes need not be full.</summary>
internal sealed class FastConvolution<TLanes> : Convolution
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly LaneFft<TLanes> _fft;

    /// <summary>The filter's spectrum over the transform's size, in the order of reversed bits.</summary>
    private readonly Complex32[] _response;
    private readonly AlignedBuffer _points;

    /// <summary>Holds the input of a batch that is not full, and the output of one that is not all wanted.</summary>
    private readonly Complex32[] _batch;

    /// <param name="taps">The impulse response.</param>
    /// <param name="memory">The overlap: a multiple of four, and at least the taps less one.</param>
    /// <param name="size">The transform's.</param>
    /// <param name="together">The transforms that wait for each other. As many as the lanes waste no work; it changes no result.</param>
    public FastConvolution(ReadOnlySpan<float> taps, int memory, int size, int together)
        : base(memory, together * (size - memory))
    {
        (_fft, _response, _points) = (new(size), new Complex32[size], new(2 * size * TLanes.Count));
        _batch = new Complex32[memory + (TLanes.Count * Advance)];
        Span<float> points = _points.Span;
        for (int tap = 0; tap < taps.Length; tap++)
        {
            points[2 * tap * TLanes.Count] = taps[tap] / size;
        }

        _fft.Forward(points);
        for (int bin = 0; bin < size; bin++)
        {
            _response[bin] = new(points[2 * bin * TLanes.Count], points[((2 * bin) + 1) * TLanes.Count]);
        }
    }

    /// <summary>The outputs of one transform.</summary>
    private int Advance => _response.Length - Memory;

    public override void Filter(ReadOnlySpan<Complex32> input, int first, int step, Span<Complex32> output)
    {
        for (int batch = TLanes.Count * Advance; !output.IsEmpty; first -= batch, input = input[Math.Min(batch, input.Length)..])
        {
            int count = Math.Min(output.Length, (batch - first + step - 1) / step);
            if (input.Length < _batch.Length)
            {
                input.CopyTo(_batch);
            }

            bool isAllWanted = count == batch;
            FilterBatch(input.Length < _batch.Length ? _batch : input, isAllWanted ? output : _batch);
            if (!isAllWanted)
            {
                Pick(_batch.AsSpan(first), step, output[..count]);
            }

            output = output[count..];
            first += count * step;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pick(ReadOnlySpan<Complex32> filtered, int step, Span<Complex32> output)
    {
        if (step == 1)
        {
            filtered[..output.Length].CopyTo(output);
            return;
        }

        for (int i = 0; i < output.Length; i++)
        {
            output[i] = filtered[i * step];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FilterBatch(ReadOnlySpan<Complex32> input, Span<Complex32> output)
    {
        Span<float> all = _points.Span;
        (nint lanes, nint row, nint memory, nint size) = (TLanes.Count, 2 * Advance, 2 * Memory, 2 * _response.Length);
        ref float points = ref all[0], samples = ref LaneMemory.First<float>(ComplexSpan.Floats(input[.._batch.Length]));
        for (nint at = 0; at < size; at += lanes)
        {
            TLanes.Transpose(ref samples.At(at), row, ref points.At(at * lanes), lanes);
        }

        _fft.Forward(all);
        ref TLanes point = ref LaneMemory.First<TLanes>(all);
        foreach (ref Complex32 gain in _response.AsSpan())
        {
            (TLanes x, TLanes y, TLanes real, TLanes imaginary) =
                (point, point.At(1), TLanes.Broadcast(gain.Real), TLanes.Broadcast(gain.Imaginary));
            point = (x * real) - (y * imaginary);
            point.At(1) = TLanes.MultiplyAdd(x, imaginary, y * real);
            point = ref point.At(2);
        }

        _fft.Inverse(all);
        ref float filtered = ref ComplexSpan.Floats(output[..(TLanes.Count * Advance)])[0];
        for (nint at = 0; at < row; at += lanes)
        {
            TLanes.Transpose(ref points.At((memory + at) * lanes), lanes, ref filtered.At(at), row);
        }
    }
}
