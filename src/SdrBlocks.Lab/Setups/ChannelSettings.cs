using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Lab;

/// <summary>
/// The channel and the noise. Give one of taps, rayleigh, spectrum and spreading, or none for noise alone.
/// The links from senders to receivers have unit energy on average; so has each user, before its level.
/// </summary>
public sealed record ChannelSettings
{
    /// <summary>The energy that a data bit brings over one link, over N₀.</summary>
    [Unit("dB")]
    [Limits(-100, 200)]
    public double? Ebn0 { get; init; }

    /// <summary>In place of that: a symbol's.</summary>
    [Unit("dB")]
    [Limits(-100, 200)]
    public double? Snr { get; init; }

    /// <summary>Fixed taps, such as [0.8, 0.3+0.4j]; with antennas, by delay, then receiver, then sender.</summary>
    public IReadOnlyList<Complex32>? Taps { get; init; }

    /// <summary>The mean power at each delay. Every link gets new Rayleigh taps for every frame.</summary>
    public IReadOnlyList<double>? Rayleigh { get; init; }

    /// <summary>Multiplies the signal by a Rayleigh gain with Clarke's spectrum of this spread, in cycles a symbol.</summary>
    [Limits(0, 0.5)]
    public double? Fading { get; init; }

    /// <summary>Or by an unknown phase, which takes a Gaussian step of this deviation with each symbol.</summary>
    [Unit("degrees")]
    [Limits(0, 180)]
    public double? PhaseNoise { get; init; }

    /// <summary>The antennas that send.</summary>
    [Limits(1, 16)]
    public int Senders { get; init; } = 1;

    /// <summary>The antennas that receive.</summary>
    [Limits(1, 64)]
    public int Receivers { get; init; } = 1;

    /// <summary>Makes the taps paths between the samples of a pulse's matched filter.</summary>
    public FractionalSettings? Pulse { get; init; }

    /// <summary>Users, by the correlations of their codes.</summary>
    public SpectrumSettings? Spectrum { get; init; }

    /// <summary>Users, by their Gold codes and delays.</summary>
    public SpreadingSettings? Spreading { get; init; }

    /// <summary>The Eb/N₀ of all users but the first; by default the same.</summary>
    [Unit("dB")]
    [Limits(-100, 200)]
    public double? Others { get; init; }

    /// <summary>N₀ for symbols of unit energy that carry so many data bits.</summary>
    internal double NoiseVariance(double bitsPerSymbol) => (Ebn0, Snr) switch
    {
        (double ebn0, null) => Math.Pow(10, -ebn0 / 10) / bitsPerSymbol,
        (null, double snr) => Math.Pow(10, -snr / 10),
        _ => throw new ArgumentException("Give the channel either 'ebn0' or 'snr'."),
    };
}

/// <summary>A pulse, as its matched filter shows it.</summary>
public sealed record FractionalSettings
{
    /// <summary>Its correlation at lags of 0, 1, 2, ... samples; the first is 1.</summary>
    public IReadOnlyList<float>? Correlation { get; init; }

    /// <summary>Instead of that: the roll-off of a root raised cosine, which is cut to four symbols on each side.</summary>
    [Limits(0.01, 1)]
    public double? Rrc { get; init; }

    /// <summary>The samples of a symbol.</summary>
    [Limits(1, 16)]
    public int SamplesPerSymbol { get; init; } = 2;
}

/// <summary>The spectrum S₁ᵀ/D + S₀ + S₁ D of asynchronous users in the order of their delays: (2.31) of Hafeez's thesis.</summary>
public sealed record SpectrumSettings
{
    /// <summary>The correlations within one period, row by row.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> S0 { get; init; }

    /// <summary>Those with the period before, which lie above the diagonal.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> S1 { get; init; }
}

/// <summary>Asynchronous users with Gold codes, at one sample a chip.</summary>
public sealed record SpreadingSettings
{
    /// <summary>The length of the codes: 7, 31, 63, 127, 511, 1023 or 2047. User k has code k − 1.</summary>
    public required int Gold { get; init; }

    /// <summary>The chips of a symbol; by default a whole code. Fewer make it a long code.</summary>
    [Limits(1, 2047)]
    public int? Chips { get; init; }

    /// <summary>Each user's delay, in chips, in rising order.</summary>
    public required IReadOnlyList<int> Delays { get; init; }

    internal Spreading Create(float others) =>
        new([.. Delays.Select((delay, user) => new SpreadUser(GoldCodes.Create(Gold, user), delay, user == 0 ? 1 : others))],
            Chips ?? Gold);
}
