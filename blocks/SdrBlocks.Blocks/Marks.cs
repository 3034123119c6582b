using SdrBlocks.Core.Detectors;

namespace SdrBlocks.Blocks;

/// <summary>The channel from this sample on.</summary>
/// <param name="Taps">One sample apart. Behind a matched filter they are the paths alone, without the pulse.</param>
/// <param name="NoiseVariance">The variance of one sample's noise.</param>
/// <param name="Loading">See <see cref="ChannelEstimate.Loading"/>.</param>
public sealed record ChannelMark(ReadOnlyMemory<Complex32> Taps, float NoiseVariance, float Loading = 0) : Mark;

/// <summary>A period starts with this item.</summary>
/// <param name="SnrDb">Its Es/N₀.</param>
public sealed record PeriodStart(double SnrDb) : Mark;
