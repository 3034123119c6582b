namespace SdrBlocks.Runtime;

/// <summary>Makes a block available to flowgraph files.</summary>
/// <param name="name">Its name there.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class BlockAttribute(string name) : Attribute
{
    /// <summary>The block's name in flowgraph files.</summary>
    public string Name { get; } = name;
}

/// <summary>The unit of a parameter.</summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class UnitAttribute(string symbol) : Attribute
{
    /// <summary>Such as Hz, baud or symbols.</summary>
    public string Symbol { get; } = symbol;
}

/// <summary>The range of a parameter, ends included. It is checked before the block is bound.</summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class LimitsAttribute(double least, double most) : Attribute
{
    /// <summary>The lowest value.</summary>
    public double Least { get; } = least;

    /// <summary>The highest value.</summary>
    public double Most { get; } = most;
}

/// <summary>
/// Marks a group of settings in another program's format. Its keys may be written with any case, spaces or underscores,
/// and one that it lacks is passed over, unless that looks like a slip of the pen.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class ForeignKeysAttribute : Attribute;
