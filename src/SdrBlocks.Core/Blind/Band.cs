using SdrBlocks.Core.Filters;

namespace SdrBlocks.Core.Blind;

/// <summary>The part of an input in which a blind receiver works. Frequencies are in cycles a symbol, at the stated baud rate.</summary>
internal sealed class Band
{
    private const double LeastRate = 4, MostRate = 1000, MostDeviationHertz = 6000, MostDeviation = 5, Skirt = 0.85, Core = 0.6;

    public Band(BlindSignal signal, double sampleRate, bool isReal)
    {
        if (signal.Fm is { BandwidthHz: double width })
        {
            Require.That(!isReal, "An FM signal is read from I and Q, and these samples are real.");
            RequireRate(sampleRate, 1.1 * width);
            (sampleRate, isReal) = (FmReceiver.AudioRate(width), true);
        }

        (Signal, InputRate, Deviation) = (signal, sampleRate / signal.Baud, Math.Abs(signal.DeviationHz ?? 0) / signal.Baud);
        double carrier = Math.Abs(signal.CarrierHz) / signal.Baud, least = 2 * (carrier + Math.Max(Core, Deviation + 0.25));
        Require.That(signal.Baud > 0 && signal.MaxOffsetHz >= 0, "A signal needs a baud rate above 0, and an offset that is not negative.");
        RequireRate(sampleRate, Math.Max(least, 1.5) * signal.Baud);
        Require.That(isReal || signal.Keying != Keying.Level, "Levels are read from real samples, and these are complex.");
        Require.That(
            !isReal || signal.Keying == Keying.Level || carrier >= Math.Max(0.4, 1.5 * Deviation),
            "In real samples, the carrier must lie well above 0 Hz.");
        MaxOffset = Math.Min(signal.MaxOffsetHz / signal.Baud, Math.Min(InputRate - least, isReal ? carrier : double.MaxValue) / 2);
        Edge = MaxOffset + Skirt + (signal is { Keying: Keying.Frequency, DeviationHz: null }
            ? Math.Clamp(MostDeviationHertz / signal.Baud, 0.5, MostDeviation)
            : Deviation);
        Rate = Math.Max(LeastRate, 2.5 * Edge);
        Require.That(Rate <= MostRate, "Its baud rate is too low for so wide a search: the offset can be 390 times as much.");

        // Tones are sampled more widely than they are, so their mirror image and any DC must go first.
        bool hasImage = isReal && signal.Keying == Keying.Frequency;
        if (!hasImage && InputRate >= LeastRate && InputRate <= 1.3 * Rate)
        {
            (Rate, Edge) = (InputRate, Math.Min(Edge, InputRate / 2));
            return;
        }

        Edge = Math.Min(Edge, hasImage ? 0.7 * carrier : 0.42 * InputRate);
        double stop = Math.Min(Math.Min(Rate, InputRate) - Edge, hasImage ? carrier : double.MaxValue);
        Filter = ImpulseResponse.LowPass(Edge / InputRate, stop / InputRate);
    }

    public BlindSignal Signal { get; }

    /// <summary>The input's samples a symbol.</summary>
    public double InputRate { get; }

    /// <summary>The band's samples a symbol.</summary>
    public double Rate { get; }

    /// <summary>What leads from one rate to the other; null if they are the same.</summary>
    public ImpulseResponse? Filter { get; }

    public double MaxOffset { get; }

    /// <summary>The highest frequency that passes unchanged.</summary>
    public double Edge { get; }

    /// <summary>0 if it is not known.</summary>
    public double Deviation { get; }

    private static void RequireRate(double sampleRate, double least) => Require.That(
        sampleRate >= least, FormattableString.Invariant($"It needs a sample rate of {least:0}, and the input has {sampleRate:0.###}."));
}
