using MathNet.Numerics;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Filters;

/// <summary>A real, band-limited impulse response as a function of time, which is counted in input samples from its centre.</summary>
/// <param name="At">The response.</param>
/// <param name="Reach">The samples on each side beyond which it is taken as zero.</param>
/// <param name="Bandwidth">Its highest frequency, in cycles a sample.</param>
public sealed record ImpulseResponse(Func<double, double> At, int Reach, double Bandwidth)
{
    private const double AttenuationDb = 70;

    /// <summary>
    /// A Kaiser-windowed low-pass of unit gain, 70 dB down from <paramref name="stopband"/> on. Both edges are in cycles a sample.
    /// </summary>
    public static ImpulseResponse LowPass(double passband, double stopband)
    {
        Require.That(passband >= 0 && stopband > passband, "A filter's stopband must lie above its passband.");
        double length = (AttenuationDb - 7.95) / (2.285 * 2 * Math.PI * (stopband - passband));
        Require.That(length < FirFilter.MaxTaps - 8, $"The filter would need more than {FirFilter.MaxTaps} taps. Decimate in two steps.");
        int reach = (int)Math.Ceiling(length / 2) + 1;
        double shape = 0.1102 * (AttenuationDb - 8.7), width = passband + stopband, gain = width / SpecialFunctions.BesselI0(shape);
        double At(double time) => Math.Abs(time) > reach
            ? 0
            : gain * Pulse.Sinc(width * time) * SpecialFunctions.BesselI0(shape * Math.Sqrt(1 - (time * time / reach / reach)));
        return new(At, reach, stopband);
    }

    /// <summary>
    /// Leaves a signal that has nothing above <paramref name="bandwidth"/> cycles a sample as it is, and fills in between its samples.
    /// </summary>
    public static ImpulseResponse Interpolating(double bandwidth) => LowPass(bandwidth, 1 - bandwidth);

    /// <summary>
    /// A pulse as a filter, scaled as <see cref="Pulse.MatchedTaps"/>. At one sample a symbol, it shapes symbols.
    /// </summary>
    public static ImpulseResponse Of(Pulse pulse, double samplesPerSymbol) => new(
        time => pulse.At(time / samplesPerSymbol) / samplesPerSymbol,
        (int)Math.Ceiling(pulse.Reach * samplesPerSymbol),
        Math.Min(1, pulse.Bandwidth / samplesPerSymbol));

    /// <summary>As <see cref="Of"/>, reversed in time, which matters for a pulse that is not even.</summary>
    public static ImpulseResponse MatchedTo(Pulse pulse, double samplesPerSymbol) =>
        Of(pulse, samplesPerSymbol) with { At = time => pulse.At(-time / samplesPerSymbol) / samplesPerSymbol };

    /// <summary>The response at whole samples, with its centre in the middle.</summary>
    public float[] Taps() => [.. Enumerable.Range(-Reach, (2 * Reach) + 1).Select(tap => (float)At(tap))];
}
