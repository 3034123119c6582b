using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>Overlap-save, with a block in each lane. A block's result is the same in any lane, so the lanes need not be full.</summary>
/// <remarks>
/// A transform spreads its rounding errors, and any NaN, over its whole block. So a block with a click, a dropout or a sample that is
/// not finite is left to the direct form, and the damage reaches no further than the taps do.
/// </remarks>
internal sealed class FastConvolution<TLanes> : Convolution
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>A block is even if its energy is less than 80 dB above that of the weakest of its pieces.</summary>
    private const float MostEnergyRatio = 1e8f;
    private const int Pieces = 16;

    private readonly DirectConvolution _direct;
    private readonly int _overlap;
    private readonly float[] _isEven = new float[TLanes.Count];
    private readonly LaneFft<TLanes> _fft;

    /// <summary>The filter's spectrum over the transform's size, in the order of reversed bits.</summary>
    private readonly Complex32[] _response;
    private readonly AlignedBuffer _points;

    /// <summary>Holds the input of a batch that is not full, and the output of one that is not all wanted.</summary>
    private readonly Complex32[] _batch;

    /// <param name="taps">The impulse response.</param>
    /// <param name="direct">The same filter.</param>
    /// <param name="overlap">A multiple of four, and at least the taps less one.</param>
    /// <param name="size">The transform's.</param>
    /// <param name="together">The transforms that wait for each other. As many as the lanes waste no work; it changes no result.</param>
    public FastConvolution(ReadOnlySpan<float> taps, DirectConvolution direct, int overlap, int size, int together)
        : base(Math.Max(overlap, direct.Memory), together * (size - overlap))
    {
        (_direct, _overlap) = (direct, overlap);
        (_fft, _response, _points) = (new(size), new Complex32[size], new(2 * size * TLanes.Count));
        _batch = new Complex32[overlap + (TLanes.Count * Advance)];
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
    private int Advance => _response.Length - _overlap;

    public override void Filter(ReadOnlySpan<Complex32> input, int first, int step, Span<Complex32> output)
    {
        for (int batch = TLanes.Count * Advance; !output.IsEmpty; first -= batch, input = input[Math.Min(batch, input.Length)..])
        {
            int count = Math.Min(output.Length, (batch - first + step - 1) / step);
            ReadOnlySpan<Complex32> blocks = input[(Memory - _overlap)..];
            if (blocks.Length < _batch.Length)
            {
                blocks.CopyTo(_batch);
            }

            bool isAllWanted = count == batch;
            FilterBatch(blocks.Length < _batch.Length ? _batch : blocks, isAllWanted ? output : _batch);
            if (!isAllWanted)
            {
                Pick(_batch.AsSpan(first), step, output[..count]);
            }

            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                if (_isEven[lane] == 0 && OutputsBefore(lane) is int from && OutputsBefore(lane + 1) is int to && from < to)
                {
                    _direct.Filter(input[(Memory - _direct.Memory)..], first + (from * step), step, output[from..to]);
                }
            }

            int OutputsBefore(int lane) => Math.Clamp(((lane * Advance) - first + step - 1) / step, 0, count);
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
        (nint lanes, nint row, nint overlap, nint size) = (TLanes.Count, 2 * Advance, 2 * _overlap, 2 * _response.Length);
        ref float points = ref all[0], samples = ref LaneMemory.First<float>(ComplexSpan.Floats(input[.._batch.Length]));
        for (nint at = 0; at < size; at += lanes)
        {
            TLanes.Transpose(ref samples.At(at), row, ref points.At(at * lanes), lanes);
        }

        JudgeEvenness(all);
        _fft.Convolve(all, _response);
        ref float filtered = ref ComplexSpan.Floats(output[..(TLanes.Count * Advance)])[0];
        for (nint at = 0; at < row; at += lanes)
        {
            TLanes.Transpose(ref points.At((overlap + at) * lanes), lanes, ref filtered.At(at), row);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void JudgeEvenness(ReadOnlySpan<float> points)
    {
        ref TLanes part = ref LaneMemory.First<TLanes>(points);
        TLanes total = default, weakest = TLanes.Broadcast(float.MaxValue);
        for (int piece = 0, pairs = _response.Length / Pieces / 2; piece < Pieces; piece++)
        {
            TLanes a = default, b = default, c = default, d = default;
            for (int pair = 0; pair < pairs; pair++, part = ref part.At(4))
            {
                (a, b) = (TLanes.MultiplyAdd(part, part, a), TLanes.MultiplyAdd(part.At(1), part.At(1), b));
                (c, d) = (TLanes.MultiplyAdd(part.At(2), part.At(2), c), TLanes.MultiplyAdd(part.At(3), part.At(3), d));
            }

            TLanes energy = a + b + (c + d);
            (total, weakest) = (total + energy, TLanes.Min(weakest, energy));
        }

        // Silence is even too, and NaN is not.
        TLanes most = TLanes.MultiplyAdd(weakest, TLanes.Broadcast(MostEnergyRatio), TLanes.Broadcast(1e-37f));
        LaneMemory.First<TLanes>(_isEven) = TLanes.Select(TLanes.GreaterThan(most, total), TLanes.Broadcast(1), default);
    }
}
