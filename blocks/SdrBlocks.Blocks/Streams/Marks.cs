using SdrBlocks.Core.Detectors;

namespace SdrBlocks.Blocks;

/// <summary>The channel from this sample on.</summary>
/// <param name="Taps">As the stream's <see cref="KnownChannel.Shape"/> lists them.</param>
/// <param name="NoiseVariance">The variance of one sample's noise.</param>
/// <param name="Loading">See <see cref="ChannelEstimate.Loading"/>.</param>
public sealed record ChannelMark(ReadOnlyMemory<Complex32> Taps, float NoiseVariance, float Loading = 0) : Mark
{
    /// <summary>New statistics of an unknown gain.</summary>
    public GainStatistics? Gain { get; init; }

    internal static ChannelMark Of(ChannelEstimate channel) => new(channel.Taps.ToArray(), channel.NoiseVariance, channel.Loading);
}

/// <summary>A period starts with this item.</summary>
/// <param name="SnrDb">Its Es/N₀.</param>
public sealed record PeriodStart(double SnrDb) : Mark;
