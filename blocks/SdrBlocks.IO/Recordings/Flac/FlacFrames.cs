using System.Numerics;

namespace SdrBlocks.IO.Recordings;

/// <summary>Decodes single frames of FLAC (RFC 9639).</summary>
internal sealed class FlacFrames(ByteReader bytes, int channels, int depth, int usualBlockSize)
{
    private const int LeftSide = 8, SideRight = 9, MidSide = 10;

    private static readonly TableCrc HeaderCrc = new(8, 0x07), FrameCrc = new(16, 0x8005);
    private static readonly int[] Depths = [0, 8, 12, -1, 16, 20, 24, 32];
    private static readonly long[][] FixedPredictors = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];

    private readonly FlacBits _bits = new(bytes);
    private long[] _samples = [];
    private float[] _values = [];

    /// <summary>
    /// Decodes the frame at the file's position, and moves past it; null if no sound one stands there. The values last until the next call.
    /// </summary>
    public (long FirstSample, ReadOnlyMemory<float> Values)? Read()
    {
        _bits.Restart();
        if (ReadHeader() is not (long firstSample, int size, int assignment))
        {
            return null;
        }

        if (_samples.Length < size * channels)
        {
            (_samples, _values) = (new long[size * channels], new float[size * channels]);
        }

        for (int channel = 0; channel < channels; channel++)
        {
            bool isSide = (assignment, channel) is (LeftSide or MidSide, 1) or (SideRight, 0);
            if (!ReadSubframe(_samples.AsSpan(channel * size, size), depth + (isSide ? 1 : 0)))
            {
                return null;
            }
        }

        _bits.AlignToByte();
        _bits.Unsigned(16);
        if (_bits.IsPastEnd || FrameCrc.Of(_bits.Bytes) != 0)
        {
            return null;
        }

        bytes.Take(_bits.Bytes.Length);
        return (firstSample, Interleave(size, assignment));
    }

    private (long FirstSample, int Size, int Assignment)? ReadHeader()
    {
        if (_bits.Unsigned(15) != 0x7FFC)
        {
            return null;
        }

        bool countsSamples = _bits.Unsigned(1) == 1;
        (int sizeCode, int rateCode) = (_bits.Unsigned(4), _bits.Unsigned(4));
        (int assignment, int depthCode) = (_bits.Unsigned(4), _bits.Unsigned(4) >> 1);

        // The position is coded as UTF-8 is.
        int first = _bits.Unsigned(8), length = BitOperations.LeadingZeroCount((uint)(byte)~first) - 24;
        long position = first & (0x7f >> length);
        for (int i = 1; i < length; i++)
        {
            position = (position << 6) | (_bits.Wide(8) & 0x3f);
        }

        int size = sizeCode switch
        {
            0 => 0,
            1 => 192,
            <= 5 => 144 << sizeCode,
            <= 7 => _bits.Unsigned(8 * (sizeCode - 5)) + 1,
            _ => 1 << sizeCode,
        };
        _bits.Unsigned(rateCode switch { 12 => 8, 13 or 14 => 16, _ => 0 });
        _bits.Unsigned(8);
        bool isSound = size > 0 && assignment <= MidSide && (assignment < LeftSide ? assignment + 1 : 2) == channels
            && (depthCode == 0 || Depths[depthCode] == depth) && !_bits.IsPastEnd && HeaderCrc.Of(_bits.Bytes) == 0;
        return isSound ? (countsSamples ? position : position * usualBlockSize, size, assignment) : null;
    }

    private bool ReadSubframe(Span<long> samples, int bits)
    {
        int type = _bits.Unsigned(7), unused = _bits.Unsigned(1) == 1 ? (int)Math.Min(_bits.Unary() + 1, bits) : 0;
        int order = type switch
        {
            0 => 1,
            1 => samples.Length,
            >= 8 and <= 12 => type - 8,
            >= 32 and <= 63 => type - 31,
            _ => int.MaxValue,
        };
        if (order > samples.Length)
        {
            return false;
        }

        for (int i = 0; i < order; i++)
        {
            samples[i] = _bits.Signed(bits - unused);
        }

        if (type == 0)
        {
            samples.Fill(samples[0]);
        }
        else if (type > 1 && !Predict(samples, order, isFixed: type < 32))
        {
            return false;
        }

        for (int i = 0; unused > 0 && i < samples.Length; i++)
        {
            samples[i] <<= unused;
        }

        return !_bits.IsPastEnd;
    }

    private bool Predict(Span<long> samples, int order, bool isFixed)
    {
        Span<long> coefficients = isFixed ? FixedPredictors[order] : stackalloc long[order];
        (int precision, int shift) = isFixed ? (0, 0) : (_bits.Unsigned(4) + 1, _bits.Unsigned(5));
        for (int j = 0; !isFixed && j < order; j++)
        {
            coefficients[j] = _bits.Signed(precision);
        }

        if (!ReadResiduals(samples, order))
        {
            return false;
        }

        for (int n = order; n < samples.Length; n++)
        {
            long sum = 0;
            for (int j = 0; j < coefficients.Length; j++)
            {
                sum += coefficients[j] * samples[n - 1 - j];
            }

            samples[n] += sum >> shift;
        }

        return true;
    }

    private bool ReadResiduals(Span<long> samples, int order)
    {
        int parameterBits = 4 + _bits.Unsigned(2), partitions = 1 << _bits.Unsigned(4), size = samples.Length / partitions;
        if (parameterBits > 5 || samples.Length % partitions != 0 || size < order)
        {
            return false;
        }

        for (int n = order, end = size; end <= samples.Length && !_bits.IsPastEnd; end += size)
        {
            int parameter = _bits.Unsigned(parameterBits), plainBits = parameter == (1 << parameterBits) - 1 ? _bits.Unsigned(5) : -1;
            for (; n < end; n++)
            {
                long folded = plainBits < 0 ? (_bits.Unary() << parameter) | _bits.Wide(parameter) : 0;
                samples[n] = plainBits < 0 ? (folded >> 1) ^ -(folded & 1) : _bits.Signed(plainBits);
            }
        }

        return true;
    }

    private ReadOnlyMemory<float> Interleave(int size, int assignment)
    {
        for (int i = 0; assignment >= LeftSide && i < size; i++)
        {
            (long first, long second) = (_samples[i], _samples[size + i]);
            long sum = (first << 1) | (second & 1);
            (_samples[i], _samples[size + i]) = assignment switch
            {
                LeftSide => (first, first - second),
                SideRight => (first + second, second),
                _ => ((sum + second) >> 1, (sum - second) >> 1),
            };
        }

        float scale = 1f / (1L << (depth - 1));
        for (int channel = 0; channel < channels; channel++)
        {
            for (int i = 0; i < size; i++)
            {
                _values[(i * channels) + channel] = _samples[(channel * size) + i] * scale;
            }
        }

        return _values.AsMemory(0, size * channels);
    }
}
