namespace SdrBlocks.Runtime;

/// <summary>What a whole graph has given so far.</summary>
/// <param name="Passed">The frames that reached an output and had passed their check.</param>
/// <param name="Failed">Those that had failed it, whether or not an output prints such frames.</param>
/// <param name="Warnings">The warnings.</param>
/// <param name="SnrDb">The Es/N₀ of the last frame that passed.</param>
public readonly record struct GraphTotals(long Passed, long Failed, long Warnings, double? SnrDb);
