using SdrBlocks.Core.Detectors;

namespace SdrBlocks.Core.Waveforms;

/// <summary>What is known of the path between a waveform's transmitter and its receiver, and what the receiver may spend.</summary>
public sealed record ReceiverHints
{
    /// <summary>The carrier lies within so many hertz of the centre; by default a twentieth of the baud rate.</summary>
    public double? MaxOffset { get; init; }

    /// <summary>The strong paths arrive within one symbol less than this of each other.</summary>
    public int Taps { get; init; } = 1;

    /// <summary>The detector; by default one that suits the constellation and the taps.</summary>
    public DetectorOptions? Detector { get; init; }

    /// <summary>The most passes of detector and decoder for one hypothesis.</summary>
    public int? Iterations { get; init; }
}
