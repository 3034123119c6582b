using SdrBlocks.Core.Codes;

namespace SdrBlocks.Blocks;

/// <summary>An interleaver, as a file writes it. With neither rows nor an order, it is random.</summary>
public sealed record InterleaverSettings
{
    /// <summary>With columns: a block that is written by rows and read by columns.</summary>
    [Limits(1, Interleaver.MaxLength)]
    public int? Rows { get; init; }

    /// <summary>The length of a row.</summary>
    [Limits(1, Interleaver.MaxLength)]
    public int? Columns { get; init; }

    /// <summary>A listed order: output i is input order[i], from 0.</summary>
    public IReadOnlyList<int>? Order { get; init; }

    /// <summary>The length of a random order; by default what it has to hold.</summary>
    [Limits(1, Interleaver.MaxLength)]
    public int? Length { get; init; }

    /// <summary>Draws the random order.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>Makes the random order S-random: outputs up to this far apart come from inputs further apart.</summary>
    [Limits(0, 64)]
    public int Spread { get; init; }

    internal Interleaver Create(int? needed = null) => (Rows, Columns, Order, Length) switch
    {
        (int rows, int columns, null, null) => Interleaver.Block(rows, columns),
        (null, null, { } order, null) => new(order),
        (null, null, null, _) when (Length ?? needed) is int length => Interleaver.Random(length, Seed, Spread),
        _ => throw new ArgumentException("Give either 'rows' and 'columns', or 'order', or 'length'."),
    };
}
