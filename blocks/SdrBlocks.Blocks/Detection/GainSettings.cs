using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Gains;

namespace SdrBlocks.Blocks;

/// <summary>What is known of a gain that fades or turns, as a file writes it. What is left out is estimated.</summary>
public sealed record GainSettings
{
    /// <summary>Whether it fades, or only turns.</summary>
    public bool? Fades { get; init; }

    /// <summary>It fades, with this Doppler spread.</summary>
    [Unit("Hz")]
    [Limits(0, StreamFormat.MaxRate)]
    public double? Doppler { get; init; }

    /// <summary>It only turns, and its phase takes a step of this deviation with each symbol.</summary>
    [Unit("degrees")]
    [Limits(0, 180)]
    public double? PhaseNoise { get; init; }

    /// <summary>The variance of one complex sample's noise.</summary>
    [Limits(1e-30, 1e30)]
    public double? NoiseVariance { get; init; }

    internal GainHints Create(double baud) => new()
    {
        Fades = Fades,
        NoiseVariance = NoiseVariance,
        Statistics = (Doppler, PhaseNoise, Fades) switch
        {
            (null, null, _) => null,
            (double spread, null, null or true) => spread <= baud / 2 ? GainStatistics.Fading(spread / baud) : throw new ParameterException(
                $"The Doppler spread can be at most half the symbol rate, {Numbers.Format(baud / 2)} Hz.", nameof(Doppler)),
            (null, double degrees, null or false) => GainStatistics.Phase(degrees),
            _ => throw new ArgumentException("Give 'doppler' for a gain that fades, or 'phase-noise' for one that does not."),
        },
    };
}
