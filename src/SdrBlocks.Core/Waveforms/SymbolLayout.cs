using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Waveforms;

/// <summary>A symbol that the receiver knows.</summary>
/// <param name="Point">Its point, before any differential coding.</param>
/// <param name="Label">Its label, if it was mapped like data.</param>
public readonly record struct KnownSymbol(Complex32 Point, int? Label = null)
{
    /// <summary>The symbols of bits, one byte each, that fill whole ones.</summary>
    public static KnownSymbol[] Of(ReadOnlySpan<byte> bits, Constellation constellation)
    {
        int size = constellation.BitsPerSymbol;
        Require.That(bits.Length % size == 0, $"{bits.Length} bits do not fill whole symbols of {size} bits.");
        return [.. bits.ToArray().Chunk(size).Select(label => label.Aggregate(0, (high, bit) => (2 * high) + bit))
            .Select(label => new KnownSymbol(constellation.Points[label], label))];
    }
}

/// <summary>One part of a burst: known symbols, so many data symbols, or with neither, all the rest of the data.</summary>
/// <param name="Known">The known symbols.</param>
/// <param name="Data">The number of data symbols, with their pilots.</param>
public sealed record LayoutPart(IReadOnlyList<KnownSymbol>? Known = null, int? Data = null)
{
    internal bool IsRest => Known is null && Data is null;
}

/// <summary>Known symbols among the data.</summary>
/// <param name="Every">One follows each so many data symbols, but not the last.</param>
/// <param name="Known">The pilots go through these again and again.</param>
public sealed record Pilots(int Every, IReadOnlyList<KnownSymbol> Known);

/// <summary>Where the known symbols and the data lie in a burst of any length.</summary>
public sealed class SymbolLayout
{
    /// <param name="parts">The parts; by default only the data.</param>
    /// <param name="pilots">The pilots, if there are any.</param>
    public SymbolLayout(IReadOnlyList<LayoutPart>? parts = null, Pilots? pilots = null)
    {
        LayoutPart[] all = [.. parts ?? [new()]];
        int rest = Array.FindIndex(all, part => part.IsRest), last = Array.FindLastIndex(all, part => part.Known is null);
        Require.That(rest >= 0, "It needs the part 'data', without a number, for the rest of the data.", "layout");
        Require.That(rest == last, "An earlier 'data' has taken all the rest.", $"layout.{last}");
        Require.That(pilots is null or { Every: > 0, Known.Count: > 0 }, "Pilots need data between them, and a symbol.", "pilots");
        (Parts, Pilots) = (all, pilots);
    }

    /// <summary>The parts.</summary>
    public IReadOnlyList<LayoutPart> Parts { get; }

    /// <summary>The pilots.</summary>
    public Pilots? Pilots { get; }

    /// <summary>Each symbol of a burst with so many data symbols; null stands for the next of those.</summary>
    internal KnownSymbol?[] Arrange(int dataSymbols)
    {
        int period = Pilots?.Every + 1 ?? int.MaxValue, mixed = dataSymbols + ((dataSymbols - 1) / (period - 1)), taken = 0;
        List<KnownSymbol?> symbols = new(mixed + Parts.Sum(part => part.Known?.Count ?? 0));
        foreach (LayoutPart part in Parts)
        {
            symbols.AddRange(part.Known?.Select(known => (KnownSymbol?)known) ?? []);
            for (long end = part.Known is null ? Math.Min(mixed, (long)taken + (part.Data ?? mixed)) : 0; taken < end; taken++)
            {
                symbols.Add(taken % period == period - 1 ? Pilots!.Known[taken / period % Pilots.Known.Count] : null);
            }
        }

        return [.. symbols];
    }
}
