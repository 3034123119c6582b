namespace SdrBlocks.Core.Blind;

/// <summary>What a bit changes in a signal.</summary>
public enum Keying
{
    /// <summary>The level of real samples, as FSK does behind an FM receiver.</summary>
    Level,

    /// <summary>The sign of a carrier: BPSK.</summary>
    Phase,

    /// <summary>The frequency of a carrier whose phase is continuous: FSK as I and Q, and AFSK as audio.</summary>
    Frequency,
}

/// <summary>The little that a blind receiver is told of a binary signal. It finds the rest, and the radio's filtering too.</summary>
/// <param name="Keying">What a bit changes.</param>
/// <param name="Baud">Symbols a second, to within <see cref="BaudTolerance"/>.</param>
public sealed record BlindSignal(Keying Keying, double Baud)
{
    /// <summary>The share by which the baud rate may be off.</summary>
    public const double BaudTolerance = 0.045;

    /// <summary>Where the carrier is expected, in hertz.</summary>
    public double CarrierHz { get; init; }

    /// <summary>How far from there it may lie, in hertz.</summary>
    public double MaxOffsetHz { get; init; }

    /// <summary>Half the distance between the two tones, in hertz. If it is not given, it is measured.</summary>
    public double? DeviationHz { get; init; }

    /// <summary>
    /// If the input is I and Q of an FM signal whose audio this is: that signal's width, and how far off its carrier may be.
    /// </summary>
    public (double BandwidthHz, double MaxOffsetHz)? Fm { get; init; }

    /// <summary>Refuses an input that cannot hold it.</summary>
    /// <exception cref="ArgumentException">The input is too slow, or of the wrong kind.</exception>
    public void Check(double sampleRate, bool isReal) => _ = new Band(this, sampleRate, isReal);
}
