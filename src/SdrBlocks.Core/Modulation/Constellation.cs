using System.Numerics;

namespace SdrBlocks.Core.Modulation;

/// <summary>2^m points of unit mean energy. A point's index is its label, whose highest bit is sent first.</summary>
public sealed class Constellation
{
    private readonly Complex32[] _points;

    /// <summary>Takes 2 to 256 points in the order of their labels, and scales them to unit mean energy.</summary>
    public Constellation(IReadOnlyList<Complex32> points)
    {
        Require.That(
            points.Count is >= 2 and <= 256 && BitOperations.IsPow2(points.Count),
            $"A constellation has 2, 4, 8, ... or 256 points, not {points.Count}.");
        double energy = points.Average(point => (double)point.MagnitudeSquared);
        Require.That(energy > 0 && double.IsFinite(energy), "A constellation's points must be finite, and not all zero.");
        _points = [.. points.Select(point => point * (float)(1 / Math.Sqrt(energy)))];
        BitsPerSymbol = BitOperations.Log2((uint)points.Count);
    }

    /// <summary>Bit 0 is +1.</summary>
    public static Constellation Bpsk { get; } = new([1, -1]);

    /// <summary>The first bit gives the sign of I and the second that of Q; 0 is positive.</summary>
    public static Constellation Qpsk { get; } = Square(2);

    /// <summary>The k-th Gray label lies at k × 45°.</summary>
    public static Constellation Psk8 { get; } = new(Ranks(8, rank => Complex32.FromPolarCoordinates(1, rank * MathF.PI / 4)));

    /// <summary>The label's first half gives I and its second Q, Gray-coded from the highest level down.</summary>
    public static Constellation Qam16 { get; } = Square(4);

    /// <inheritdoc cref="Qam16"/>
    public static Constellation Qam64 { get; } = Square(8);

    /// <summary>The points, by label.</summary>
    public ReadOnlySpan<Complex32> Points => _points;

    /// <summary>The length of a label.</summary>
    public int BitsPerSymbol { get; }

    private static (string Name, Constellation Value)[] Named { get; } =
    [
        ("bpsk", Bpsk), ("qpsk", Qpsk), ("8psk", Psk8), ("16qam", Qam16), ("64qam", Qam64),
        ("qpsk-natural", Natural(4)), ("8psk-natural", Natural(8)), ("16qam-natural", Square(4, isGray: false)),
        ("64qam-natural", Square(8, isGray: false)),
    ];

    /// <summary>Finds a constellation by name: bpsk, qpsk, 8psk, 16qam or 64qam; with -natural, its labels count up.</summary>
    /// <exception cref="FormatException">There is none of that name.</exception>
    public static Constellation Parse(string name) =>
        Array.Find(Named, entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Value
        ?? throw new FormatException(
            $"The constellations are {string.Join(", ", Named.Select(entry => entry.Name))}, or a list of points.");

    /// <summary>Maps bits, one byte each, to as many symbols as they fill.</summary>
    public Complex32[] Map(ReadOnlySpan<byte> bits)
    {
        var symbols = new Complex32[bits.Length / BitsPerSymbol];
        Map(bits, symbols);
        return symbols;
    }

    /// <summary>Maps bits, one byte each, until <paramref name="symbols"/> is full.</summary>
    public void Map(ReadOnlySpan<byte> bits, Span<Complex32> symbols)
    {
        for (int symbol = 0; symbol < symbols.Length; symbol++)
        {
            int label = 0;
            foreach (byte bit in bits.Slice(symbol * BitsPerSymbol, BitsPerSymbol))
            {
                label = (label << 1) | (bit & 1);
            }

            symbols[symbol] = _points[label];
        }
    }

    /// <summary>The mean and variance of a symbol whose bits are independent and have these LLRs.</summary>
    public (Complex32 Mean, float Variance) Moments(ReadOnlySpan<float> llrs)
    {
        (int likeliest, float doubt) = (0, float.MaxValue);
        foreach (float llr in llrs[..BitsPerSymbol])
        {
            (likeliest, doubt) = ((2 * likeliest) + (llr < 0 ? 1 : 0), float.MinNative(doubt, Math.Abs(llr)));
        }

        // Any other point is then less likely than a float can show.
        if (doubt > 18)
        {
            return (_points[likeliest], 0);
        }

        Span<float> probabilities = stackalloc float[_points.Length];
        probabilities[0] = 1;
        for (int bit = 0; bit < BitsPerSymbol; bit++)
        {
            float one = 1 / (1 + MathF.Exp(llrs[bit]));
            for (int label = (1 << bit) - 1; label >= 0; label--)
            {
                (probabilities[2 * label], probabilities[(2 * label) + 1]) = (probabilities[label] * (1 - one), probabilities[label] * one);
            }
        }

        (Complex32 mean, float energy) = (0, 0);
        for (int label = 0; label < _points.Length; label++)
        {
            mean += _points[label] * probabilities[label];
            energy += _points[label].MagnitudeSquared * probabilities[label];
        }

        return (mean, Math.Max(0, energy - mean.MagnitudeSquared));
    }

    /// <summary>The name, or the number of points of a listed constellation.</summary>
    public override string ToString() => Array.Find(Named, entry => entry.Value == this).Name ?? $"{_points.Length} listed points";

    private static Constellation Natural(int count) =>
        new([.. Enumerable.Range(0, count).Select(label => Complex32.FromPolarCoordinates(1, 2 * MathF.PI * label / count))]);

    private static Constellation Square(int side, bool isGray = true)
    {
        float Level(int rank) => side - 1 - (2 * rank);
        float[] levels = isGray ? Ranks(side, Level) : [.. Enumerable.Range(0, side).Select(Level)];
        return new([.. levels.SelectMany(real => levels.Select(imaginary => new Complex32(real, imaginary)))]);
    }

    /// <summary>For each label, a value that follows from its place in the Gray sequence.</summary>
    private static T[] Ranks<T>(int count, Func<int, T> value)
    {
        var values = new T[count];
        for (int rank = 0; rank < count; rank++)
        {
            values[rank ^ (rank >> 1)] = value(rank);
        }

        return values;
    }
}
