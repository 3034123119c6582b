using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Blocks;

/// <summary>A waveform's modulation: 'fsk', or 'constellation' with 'pulse'.</summary>
public sealed record ModulationSettings
{
    /// <summary>Symbols a second.</summary>
    [Unit("baud")]
    [Limits(1e-3, 1e11)]
    public required double Baud { get; init; }

    /// <summary>bpsk, qpsk, 8psk, 16qam, 64qam, or the points in the order of their labels.</summary>
    public Constellation? Constellation { get; init; }

    /// <summary>Each symbol is the previous one, at first 1, times its label's point.</summary>
    public bool Differential { get; init; }

    /// <summary>The pulse of each symbol.</summary>
    public PulseSettings? Pulse { get; init; }

    /// <summary>Binary FSK with continuous phase.</summary>
    public FskSettings? Fsk { get; init; }

    internal SymbolModulation Create() => (Constellation, Pulse, Fsk) switch
    {
        (not null, not null, null) => new LinearModulation(Constellation, WaveformSettings.Within("pulse", Pulse.Create), Differential),
        (null, null, not null) when !Differential => new FskModulation(2 * Fsk.Deviation / Baud, Fsk.Bt),
        (null, null, not null) => throw new ParameterException("FSK is not differential. Use the step nrzi.", nameof(Differential)),
        _ => throw new ArgumentException("A modulation has either 'fsk', or 'constellation' and 'pulse'."),
    };
}

/// <summary>FSK.</summary>
public sealed record FskSettings
{
    /// <summary>
    /// A 1 lies so far above the carrier, and a 0 as far below; a negative value swaps them. For GMSK it is a quarter of the baud rate.
    /// </summary>
    [Unit("Hz")]
    public required double Deviation { get; init; }

    /// <summary>The 3 dB bandwidth of a Gaussian filter over the baud rate; by default there is none.</summary>
    public double? Bt { get; init; }
}
