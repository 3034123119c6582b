using SdrBlocks.Core.Framing;

namespace SdrBlocks.Core.Waveforms;

/// <summary>Everything between a payload and its burst. One description gives both the transmitter and the receiver.</summary>
public sealed class Waveform
{
    /// <summary>The symbols of the longest burst.</summary>
    public const int MaxSymbols = 1 << 19;

    /// <exception cref="ArgumentException">The parts do not go together. The parameter's name is a path such as layout.0.</exception>
    public Waveform(CodingChain coding, SymbolLayout layout, SymbolModulation modulation, double baud)
    {
        (Coding, Layout, Modulation, Baud) = (coding, layout, modulation, baud);
        Require.That(baud is >= 1e-3 and <= 1e11, "The baud rate must lie between 0.001 and 100G.", "modulation.baud");
        foreach ((IReadOnlyList<KnownSymbol>? known, string name) in layout.Parts.Select((part, place) => (part.Known, $"layout.{place}"))
            .Append((layout.Pilots?.Known, "pilots.known")))
        {
            Require.That(
                modulation.TakesPoints || (known ?? []).All(symbol => symbol.Label is not null),
                "With fsk or differential, known symbols are written as bits, not as points.",
                name);
            Require.That((known ?? []).All(symbol => symbol.Point.Magnitude <= 100), "A known point must be at most 100 in size.", name);
        }

        MostSymbols = Arrange(coding.MostBits).Length;
        Require.That(
            MostSymbols <= MaxSymbols, $"The longest burst has {MostSymbols} symbols; the limit is {MaxSymbols}.", "payload.bytes");
    }

    /// <summary>The payload and its coding.</summary>
    public CodingChain Coding { get; }

    /// <summary>The known symbols around and among the data.</summary>
    public SymbolLayout Layout { get; }

    /// <summary>The modulation.</summary>
    public SymbolModulation Modulation { get; }

    /// <summary>Symbols a second.</summary>
    public double Baud { get; }

    /// <summary>The symbols of the longest burst.</summary>
    public int MostSymbols { get; }

    internal int SymbolBits => Modulation.Constellation.BitsPerSymbol;

    /// <summary>The symbols of a payload's burst, for <see cref="SymbolModulation.Synthesize"/>.</summary>
    /// <exception cref="ArgumentException">The payload has a size that cannot be sent, or states another.</exception>
    public Complex32[] Symbols(ReadOnlySpan<byte> payload) => Array.ConvertAll(Assemble(Coding.Encode(payload)), symbol => symbol.Point);

    internal KnownSymbol?[] Arrange(int codedBits) => Layout.Arrange((codedBits + SymbolBits - 1) / SymbolBits);

    internal KnownSymbol[] Assemble(byte[] coded)
    {
        var data = new Queue<KnownSymbol>(
            KnownSymbol.Of([.. coded, .. new byte[(SymbolBits - (coded.Length % SymbolBits)) % SymbolBits]], Modulation.Constellation));
        return Array.ConvertAll(Arrange(coded.Length), symbol => symbol ?? data.Dequeue());
    }
}
