using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Lab;

/// <summary>The way from a described waveform's transmitter to its receiver, which is told none of it.</summary>
public sealed record PathSettings
{
    /// <summary>Eb is the received energy of a burst, with its known symbols, over its payload's bits.</summary>
    [Unit("dB")]
    [Limits(-100, 200)]
    public required double Ebn0 { get; init; }

    /// <summary>The gain of each path.</summary>
    public IReadOnlyList<Complex32> Gains { get; init; } = [1];

    /// <summary>The delay of each path; by default they are one apart.</summary>
    [Unit("symbols")]
    public IReadOnlyList<double>? Delays { get; init; }

    /// <summary>The carrier's offset.</summary>
    [Unit("Hz")]
    public double Offset { get; init; }

    /// <summary>By how much the transmitter's clock is fast.</summary>
    [Unit("ppm")]
    [Limits(-1e5, 1e5)]
    public double Ppm { get; init; }
}

/// <summary>A described waveform with its own finder and receiver, on a channel.</summary>
/// <param name="Format">The waveform, and the receiver's hints.</param>
/// <param name="Channel">The channel.</param>
public sealed record WaveformSetup(WaveformFormat Format, PathSettings Channel) : ISetup
{
    int ISetup.Iterations => 1;

    double? ISetup.Ebn0 => Channel.Ebn0;

    string ISetup.ReceiverName => Format.Hints.Detector?.Algorithm.Name ?? "default";

    /// <inheritdoc/>
    public ILink CreateLink() => new WaveformLink(this);
}
