using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// Turns blocks of LLRs into rows of bytes, with a row for each bit and a lane for each block, and back.
/// Each block gets a unit of its own from its median size, so that any level fits.
/// </summary>
internal sealed class ByteBlocks
{
    /// <summary>The size of the largest input or message. The difference of two still fits in a byte.</summary>
    public const byte Largest = 63;

    private const int Probes = 128;

    /// <summary>Finer units leave the sums of many messages too little room, and coarser ones blur the small messages.</summary>
    private const float BestUnitsPerNat = 6, LeastMedian = 12, UsualMedian = 22, MostMedian = 32;

    private readonly int _length;
    private readonly int _stride;
    private readonly int[] _dataPlaces;
    private readonly int _dataInPlace;
    private readonly bool _trustsLevel;
    private readonly int[] _probes = new int[Probes];
    private readonly float[] _unitsPerNat = new float[Vector<sbyte>.Count];
    private readonly float[] _line;

    /// <summary>A line for every four blocks, whose words hold a byte of each. Words are transposed as floats are.</summary>
    private readonly AlignedBuffer _inputs;
    private readonly AlignedBuffer _outputs;

    /// <param name="length">The bits of a block.</param>
    /// <param name="dataPlaces">Where its data bits lie.</param>
    /// <param name="trustsLevel">Whether the decoder takes the LLRs' sizes at their word, and so has a unit that suits it best.</param>
    public ByteBlocks(int length, int[] dataPlaces, bool trustsLevel)
    {
        (_length, _dataPlaces, _trustsLevel) = (length, dataPlaces, trustsLevel);
        _stride = LaneMemory.RoundUp(length + 1, Vector<float>.Count);
        (_line, _inputs, _outputs) = (new float[_stride], CreateRows(), CreateRows());
        _dataInPlace = dataPlaces.TakeWhile((place, index) => place == index).Count();
        for (int i = 0; i < Probes; i++)
        {
            // Steps of the golden ratio fall in with no pattern of pilots or puncturing.
            _probes[i] = (int)(i * 0.6180339887498949 % 1 * length);
        }
    }

    /// <summary>Room for a row for each bit, and a spare one.</summary>
    public AlignedBuffer CreateRows() => new(_stride * Vector<float>.Count);

    /// <summary>An LLR in the unit of each block last read.</summary>
    public Vector<sbyte> InUnits(float llr)
    {
        Span<sbyte> values = stackalloc sbyte[Vector<sbyte>.Count];
        for (int block = 0; block < values.Length; block++)
        {
            values[block] = (sbyte)Math.Min(sbyte.MaxValue, MathF.Round(llr * _unitsPerNat[block]));
        }

        return new(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<float> llrs, Span<float> rows)
    {
        Span<Vector<float>> line = MemoryMarshal.Cast<float, Vector<float>>(_line.AsSpan());
        _line.AsSpan(_length).Clear();
        for (int block = 0; block < llrs.Length / _length; block++)
        {
            Llr.Clip(llrs.Slice(block * _length, _length), _line);
            Vector<float> scale = new(_unitsPerNat[block] = UnitsPerNat()), most = new(Largest);
            Span<Vector<int>> words = Words(_inputs, block)[..line.Length];
            int shift = 8 * (block % 4);
            for (int i = 0; i < line.Length; i++)
            {
                Vector<int> units = Vector.ConvertToInt32Native(Vector.Round(Vector.ClampNative(line[i] * scale, -most, most)));
                words[i] = Vector.ConditionalSelect(new Vector<int>(0xff << shift), units << shift, words[i]);
            }
        }

        Transposition.Of(_inputs.Span, Vector<float>.Count, _stride, rows);
    }

    /// <summary>Writes the first blocks' data bits, and if there is room, what all their bits gained since they were read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ReadOnlySpan<float> rows, int blocks, Span<float> data, Span<float> extrinsics)
    {
        Transposition.Of(rows, _stride, Vector<float>.Count, _outputs.Span);
        Span<Vector<float>> line = MemoryMarshal.Cast<float, Vector<float>>(_line.AsSpan());
        for (int block = 0; block < blocks; block++)
        {
            ReadOnlySpan<Vector<int>> before = Words(_inputs, block)[..line.Length], after = Words(_outputs, block)[..line.Length];
            (Vector<float> unit, int shift) = (new(1 / _unitsPerNat[block]), 24 - (8 * (block % 4)));
            for (int i = 0; i < line.Length; i++)
            {
                line[i] = Vector.ConvertToSingle((after[i] << shift) >> 24) * unit;
            }

            Span<float> own = data.Slice(block * _dataPlaces.Length, _dataPlaces.Length);
            _line.AsSpan(0, _dataInPlace).CopyTo(own);
            for (int i = _dataInPlace; i < own.Length; i++)
            {
                own[i] = _line[_dataPlaces[i]];
            }

            if (!extrinsics.IsEmpty)
            {
                for (int i = 0; i < line.Length; i++)
                {
                    line[i] -= Vector.ConvertToSingle((before[i] << shift) >> 24) * unit;
                }

                _line.AsSpan(0, _length).CopyTo(extrinsics[(block * _length)..]);
            }
        }
    }

    private Span<Vector<int>> Words(AlignedBuffer lines, int block) =>
        MemoryMarshal.Cast<float, Vector<int>>(lines.Span.Slice(block / 4 * _stride, _stride));

    /// <summary>From the median size of the line's LLRs, to a quarter of an octave. Erased and known bits do not count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float UnitsPerNat()
    {
        Span<int> sizes = stackalloc int[Probes];
        int count = 0, median = 0;
        for (int i = 0; i < Probes; i++)
        {
            float size = Math.Abs(_line[_probes[i]]);
            bool counts = size is > 1e-30f and < Llr.Certain;
            (sizes[i], count) = (counts ? BitConverter.SingleToInt32Bits(size) : 0, count + (counts ? 1 : 0));
        }

        // Positive floats order as their bits do, so the median's are found one by one.
        for (int bit = 1 << 30; bit >= 1 << 21; bit >>= 1)
        {
            Vector<int> above = default;
            foreach (Vector<int> some in MemoryMarshal.Cast<int, Vector<int>>(sizes))
            {
                above -= Vector.GreaterThanOrEqual(some, new(median | bit));
            }

            median |= 2 * Vector.Sum(above) > count ? bit : 0;
        }

        float typical = count == 0 ? 4 : BitConverter.Int32BitsToSingle(median | (1 << 20));
        return _trustsLevel ? Math.Clamp(BestUnitsPerNat, LeastMedian / typical, MostMedian / typical) : UsualMedian / typical;
    }
}
