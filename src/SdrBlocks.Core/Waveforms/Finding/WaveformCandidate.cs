using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Core.Waveforms;

/// <summary>A stretch of one band in which a <see cref="WaveformFinder"/> has seen a waveform's known symbols.</summary>
public sealed class WaveformCandidate : IBurstSignal
{
    internal WaveformCandidate(Complex32[] samples, Template template) => (Samples, Template) = (samples, template);

    /// <inheritdoc/>
    public ReadOnlyMemory<Complex32> Samples { get; }

    /// <summary>The centre of its first symbol, in samples of the finder's input.</summary>
    public double Position { get; internal init; }

    internal Template Template { get; }

    /// <summary>The carrier in its samples, in cycles a symbol.</summary>
    internal double Frequency { get; init; }

    /// <summary>Minus the logarithm of the chance that noise matches as well.</summary>
    internal double Evidence { get; init; }

    /// <summary>The share of its samples whose noise is independent. It is below 1 if the input had fewer.</summary>
    internal double Independence { get; init; }
}
