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

    private const int Probes = 32, ProbeBits = 8;

    /// <summary>Finer units leave the sums of many messages too little room, and coarser ones blur the small messages.</summary>
    private const float BestUnitsPerNat = 6, LeastMedian = 12, UsualMedian = 22, MostMedian = 32;

    private readonly int _length;
    private readonly int _stride;
    private readonly int _dataBits;

    /// <summary>The data bits, in runs of neighbours.</summary>
    private readonly List<(int Place, int Count)> _dataRuns = [];
    private readonly bool _trustsLevel;
    private readonly int[] _probes = new int[Probes];
    private readonly float[] _unitsPerNat = new float[Vector<sbyte>.Count];

    /// <summary>A line for every four blocks, whose words hold a byte of each. Words are transposed as floats are.</summary>
    private readonly AlignedBuffer _inputs;
    private readonly AlignedBuffer _outputs;

    /// <param name="length">The bits of a block.</param>
    /// <param name="dataPlaces">Where its data bits lie.</param>
    /// <param name="trustsLevel">Whether the decoder takes the LLRs' sizes at their word, and so has a unit that suits it best.</param>
    public ByteBlocks(int length, int[] dataPlaces, bool trustsLevel)
    {
        (_length, _dataBits, _trustsLevel) = (length, dataPlaces.Length, trustsLevel);
        _stride = LaneMemory.RoundUp(length + 1, Vector<float>.Count);
        (_inputs, _outputs) = (CreateRows(), CreateRows());
        for (int first = 0, next = 1; first < dataPlaces.Length; next++)
        {
            if (next == dataPlaces.Length || dataPlaces[next] != dataPlaces[next - 1] + 1)
            {
                _dataRuns.Add((dataPlaces[first], next - first));
                first = next;
            }
        }

        for (int i = 0; i < Probes; i++)
        {
            // Steps of the golden ratio fall in with no pattern of pilots or puncturing.
            _probes[i] = (int)(i * 0.6180339887498949 % 1 * Math.Max(0, length + 1 - ProbeBits));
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
        Span<float> rest = stackalloc float[Vector<float>.Count];
        for (int block = 0; block < llrs.Length / _length; block++)
        {
            ReadOnlySpan<float> own = llrs.Slice(block * _length, _length);
            ReadOnlySpan<Vector<float>> whole = MemoryMarshal.Cast<float, Vector<float>>(own);
            Span<Vector<int>> words = MemoryMarshal.Cast<int, Vector<int>>(Words(_inputs, block));
            (Vector<float> scale, int shift) = (new(_unitsPerNat[block] = UnitsPerNat(own)), 8 * (block % 4));
            Vector<int> mask = new(byte.MaxValue << shift);
            for (int i = 0; i < whole.Length; i++)
            {
                words[i] = Vector.ConditionalSelect(mask, Round(whole[i] * scale) << shift, words[i]);
            }

            own[(whole.Length * Vector<float>.Count)..].CopyTo(rest);
            words[^1] = Vector.ConditionalSelect(mask, Round(new Vector<float>(rest) * scale) << shift, words[^1]);
        }

        Transposition.Of(_inputs.Span, Vector<float>.Count, _stride, rows);
    }

    /// <summary>Writes the first blocks' data bits, and if there is room, what all their bits gained since they were read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ReadOnlySpan<float> rows, int blocks, Span<float> data, Span<float> extrinsics)
    {
        Transposition.Of(rows, _stride, Vector<float>.Count, _outputs.Span);
        for (int block = 0; block < blocks; block++)
        {
            ReadOnlySpan<int> before = Words(_inputs, block), after = Words(_outputs, block);
            (float unit, int shift, int written) = (1 / _unitsPerNat[block], 24 - (8 * (block % 4)), block * _dataBits);
            foreach ((int place, int count) in _dataRuns)
            {
                Widen(after[place..], [], shift, unit, data.Slice(written, count));
                written += count;
            }

            Widen(after, before, shift, unit, extrinsics.IsEmpty ? [] : extrinsics.Slice(block * _length, _length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Round(Vector<float> units) => Vector.ConvertToInt32Native(
        Vector.Round(Vector.ClampNative(Vector.AndNot(units, Vector.IsNaN(units)), new(-(float)Largest), new((float)Largest))));

    /// <summary>Writes one byte of each word, less that of any other words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Widen(ReadOnlySpan<int> words, ReadOnlySpan<int> others, int shift, float unit, Span<float> llrs)
    {
        Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(llrs);
        ReadOnlySpan<Vector<int>> source = MemoryMarshal.Cast<int, Vector<int>>(words)[..target.Length];
        ReadOnlySpan<Vector<int>> less = MemoryMarshal.Cast<int, Vector<int>>(others);
        for (int i = 0; i < target.Length; i++)
        {
            Vector<int> units = (source[i] << shift) >> 24;
            target[i] = Vector.ConvertToSingle(i < less.Length ? units - ((less[i] << shift) >> 24) : units) * unit;
        }

        for (int i = target.Length * Vector<float>.Count; i < llrs.Length; i++)
        {
            llrs[i] = (((words[i] << shift) >> 24) - (i < others.Length ? (others[i] << shift) >> 24 : 0)) * unit;
        }
    }

    private Span<int> Words(AlignedBuffer lines, int block) =>
        MemoryMarshal.Cast<float, int>(lines.Span.Slice(block / 4 * _stride, _stride));

    /// <summary>From the median size of a block's LLRs, to a quarter of an octave. Erased and known bits do not count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float UnitsPerNat(ReadOnlySpan<float> llrs)
    {
        Span<float> probed = stackalloc float[Probes * ProbeBits];
        for (int i = 0; i < Probes; i++)
        {
            llrs.Slice(_probes[i], Math.Min(ProbeBits, _length)).CopyTo(probed[(i * ProbeBits)..]);
        }

        Span<Vector<int>> sizes = MemoryMarshal.Cast<float, Vector<int>>(probed);
        Vector<int> counts = default;
        foreach (ref Vector<int> some in sizes)
        {
            Vector<float> size = Vector.Abs(Vector.AsVectorSingle(some));
            Vector<int> counted = Vector.GreaterThan(size, new(1e-30f)) & Vector.LessThan(size, new(Llr.Certain));
            (some, counts) = (Vector.AsVectorInt32(size) & counted, counts - counted);
        }

        // Positive floats order as their bits do, so the median's are found one by one.
        (int count, int median) = (Vector.Sum(counts), 0);
        for (int bit = 1 << 30; bit >= 1 << 21; bit >>= 1)
        {
            Vector<int> above = default;
            foreach (Vector<int> some in sizes)
            {
                above -= Vector.GreaterThanOrEqual(some, new(median | bit));
            }

            median |= 2 * Vector.Sum(above) > count ? bit : 0;
        }

        float typical = count == 0 ? 4 : BitConverter.Int32BitsToSingle(median | (1 << 20));
        return _trustsLevel ? Math.Clamp(BestUnitsPerNat, LeastMedian / typical, MostMedian / typical) : UsualMedian / typical;
    }
}
