using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Bursts;

/// <summary>Where the known bits and the data lie in each segment of a burst. It is immutable, and built part by part.</summary>
/// <example><c>new BurstLayout(Constellation.Bpsk).Data(57).Known(training).Data(57)</c></example>
public sealed class BurstLayout
{
    private const byte DataBit = 2;

    private readonly byte[] _bits;

    /// <summary>An empty layout.</summary>
    public BurstLayout(Constellation constellation)
        : this(constellation, [])
    {
    }

    private BurstLayout(Constellation constellation, byte[] bits)
    {
        Require.That(bits.Length % constellation.BitsPerSymbol == 0, "Known bits must fill whole symbols.");
        (Constellation, _bits) = (constellation, bits);
        DataPlaces = [.. Enumerable.Range(0, bits.Length).Where(place => bits[place] == DataBit)];
        KnownLlrs = [.. bits.Select(bit => bit == DataBit ? 0 : Numerics.Llr.Of(bit))];
    }

    /// <summary>How bits become symbols.</summary>
    public Constellation Constellation { get; }

    /// <summary>The symbols of a segment.</summary>
    public int Symbols => _bits.Length / Constellation.BitsPerSymbol;

    /// <summary>The coded bits that a segment carries.</summary>
    public int DataBits => DataPlaces.Length;

    /// <summary>Where those lie among the segment's bits.</summary>
    internal int[] DataPlaces { get; }

    /// <summary>For every bit, what the layout says of it.</summary>
    internal float[] KnownLlrs { get; }

    /// <summary>This layout, followed by known bits, one byte each.</summary>
    public BurstLayout Known(ReadOnlySpan<byte> bits)
    {
        Require.That(!bits.ContainsAnyExceptInRange<byte>(0, 1), "A bit is 0 or 1.", nameof(bits));
        return new(Constellation, [.. _bits, .. bits]);
    }

    /// <summary>This layout, followed by so many data symbols.</summary>
    public BurstLayout Data(int symbols) =>
        new(Constellation, [.. _bits, .. Enumerable.Repeat(DataBit, symbols * Constellation.BitsPerSymbol)]);

    /// <summary>Writes one segment's bits, with the first <see cref="DataBits"/> of <paramref name="coded"/> in their places.</summary>
    public void Assemble(ReadOnlySpan<byte> coded, Span<byte> segment)
    {
        _bits.CopyTo(segment);
        for (int i = 0; i < DataPlaces.Length; i++)
        {
            segment[DataPlaces[i]] = coded[i];
        }
    }

    /// <summary>
    /// Over the known bits in which another layout differs: the sum of their LLRs in favour of this one,
    /// and what that would be if each had the mean size of all known bits' LLRs. That is above 0 even in silence, which favours neither.
    /// </summary>
    internal (float Lead, float Total) Against(BurstLayout other, ReadOnlySpan<float> llrs)
    {
        (float lead, float sizes, int differing) = (0, 0, 0);
        for (int place = 0; place < llrs.Length; place++)
        {
            sizes += _bits[place] == DataBit ? 0 : Math.Abs(llrs[place]);
            if (_bits[place] + other._bits[place] == 1)
            {
                (lead, differing) = (lead + (_bits[place] == 0 ? llrs[place] : -llrs[place]), differing + 1);
            }
        }

        return (lead, differing == 0 ? 0 : Math.Max(sizes, 1e-20f) * differing / (_bits.Length - DataBits));
    }
}
