using System.Globalization;

namespace SdrBlocks.Lab.Sweeps;

/// <summary>One of several shares of some work, which need not hear of each other.</summary>
/// <param name="Number">Which, from 1.</param>
/// <param name="Count">Of how many.</param>
internal readonly record struct Shard(int Number, int Count)
{
    /// <summary>All of the work.</summary>
    public static Shard Whole => new(1, 1);

    /// <summary>Reads 2/3.</summary>
    /// <exception cref="FormatException">The text is no shard.</exception>
    public static Shard Parse(string text) =>
        text.Split('/').Select(part => int.TryParse(part, CultureInfo.InvariantCulture, out int value) ? value : 0).ToArray()
            is [>= 1 and int number, int count] && number <= count
            ? new(number, count)
            : throw new FormatException("Write a shard as I/N, with I from 1 to N, such as 2/3.");

    /// <summary>Whether it has an item of a list, counted from 0. The shards take turns.</summary>
    public bool Has(int item) => item % Count == Number - 1;

    /// <summary>
    /// Whether it has a point of a sweep. Shards take whole curves in turn, since only one who has the earlier points knows where
    /// a curve ends. Where there are more shards than curves, those of one curve take its points in turn.
    /// </summary>
    public bool Has(int curve, int point, int curves) => Count <= curves
        ? Has(curve)
        : (Number - 1) % curves == curve && point % ((Count - curve + curves - 1) / curves) == (Number - 1) / curves;

    /// <inheritdoc/>
    public override string ToString() => $"{Number}/{Count}";
}
