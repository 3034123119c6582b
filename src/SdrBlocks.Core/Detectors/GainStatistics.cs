using MathNet.Numerics;

namespace SdrBlocks.Core.Detectors;

/// <summary>What is known of a gain of unit power that multiplies the signal, where the gain itself is not.</summary>
public sealed record GainStatistics
{
    private GainStatistics()
    {
    }

    /// <summary>Whether the gain fades, or only turns.</summary>
    public bool Fades { get; private init; }

    /// <summary>The deviation of the phase's step from one symbol to the next, in radians.</summary>
    public double PhaseStepRadians { get; private init; }

    /// <summary>The Doppler spread, in cycles a symbol.</summary>
    public double Doppler { get; private init; }

    /// <summary>The power of a steady part with an unknown phase, over that of the part that fades.</summary>
    public double RiceFactor { get; private init; }

    private double? Rho { get; init; }

    /// <summary>An unknown phase that takes a Gaussian step of so many degrees with each symbol: a Wiener process.</summary>
    public static GainStatistics Phase(double degrees = 0)
    {
        Require.InRange(degrees, 0, 180, "The phase noise");
        return new() { PhaseStepRadians = double.DegreesToRadians(degrees) };
    }

    /// <summary>Fading with Clarke's spectrum: Rayleigh, or with a steady part Rice.</summary>
    public static GainStatistics Fading(double doppler, double riceFactor = 0)
    {
        Require.InRange(doppler, 0, 0.5, "The Doppler spread");
        Require.InRange(riceFactor, 0, 1e6);
        return new() { Fades = true, Doppler = doppler, RiceFactor = riceFactor };
    }

    /// <summary>Rayleigh fading of which each symbol keeps this share: a first-order autoregression.</summary>
    public static GainStatistics Autoregressive(double rho)
    {
        Require.InRange(rho, 0, 1);
        return new() { Fades = true, Rho = rho };
    }

    /// <summary>The mean of g[n] conj(g[n − lag]).</summary>
    public double Correlation(int lag) => !Fades ? Math.Exp(-Math.Abs(lag) * PhaseStepRadians * PhaseStepRadians / 2)
        : Rho is double rho ? Math.Pow(rho, Math.Abs(lag))
        : (RiceFactor + SpecialFunctions.BesselJ(0, 2 * Math.PI * Doppler * Math.Abs(lag))) / (RiceFactor + 1);
}
