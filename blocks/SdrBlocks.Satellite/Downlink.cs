using SdrBlocks.Core.Blind;
using SdrBlocks.Core.Framing;

namespace SdrBlocks.Satellite;

internal enum Modem
{
    Fsk,
    Subaudio,
    Afsk,
    Bpsk,
}

/// <summary>What a transmitter's keys mean in general parts.</summary>
internal sealed class Downlink
{
    /// <summary>A voice radio's usual peak deviation, in hertz.</summary>
    public const double FmDeviation = 3000;

    /// <summary>How far off a carrier in I and Q may be by default, in hertz: a low orbit's Doppler shift at 70 cm, and a little.</summary>
    public const double DopplerOffset = 12_500;

    /// <summary>Each modulation, and the steps that belong to it.</summary>
    private static readonly Dictionary<string, (Modem Modem, CodingStep[] Line)> Modulations = new(StringComparer.OrdinalIgnoreCase)
    {
        ["FSK"] = (Modem.Fsk, []),
        ["FSK subaudio"] = (Modem.Subaudio, []),
        ["AFSK"] = (Modem.Afsk, []),
        ["BPSK"] = (Modem.Bpsk, []),
        ["BPSK Manchester"] = (Modem.Bpsk, [new ManchesterStep()]),
        ["DBPSK"] = (Modem.Bpsk, [new NrziStep(toggle: 0)]),
        ["DBPSK Manchester"] = (Modem.Bpsk, [new NrziStep(toggle: 1), new ManchesterStep()]),
    };

    private Downlink(Transmitter transmitter, Modem modem, CodingStep[] line, (Framing, CodingChain)[] codings)
    {
        (Transmitter, Modem, Codings) = (transmitter, modem, codings);
        SymbolRate = transmitter.Baudrate * (line is [.., ManchesterStep] ? 2 : 1);
        if (modem == Modem.Afsk && (transmitter.AfCarrier is null || transmitter.Deviation is null or 0))
        {
            throw new ParameterException("AFSK needs 'af_carrier' and 'deviation'.", nameof(transmitter.Modulation));
        }
    }

    public Transmitter Transmitter { get; }

    public Modem Modem { get; }

    /// <summary>With Manchester coding, that of the chips.</summary>
    public double SymbolRate { get; }

    public (Framing Framing, CodingChain Chain)[] Codings { get; }

    /// <summary>Where BPSK is tuned to in a sideband receiver's audio.</summary>
    public double AudioCarrier => Transmitter.AfCarrier ?? (SymbolRate <= 2400 ? 1500 : 12_000);

    /// <param name="transmitter">The keys.</param>
    /// <param name="earlier">Those that differ only in baud rate or frequency share their chains, which are slow to examine.</param>
    /// <exception cref="NotSupportedException">The modulation or the framing is not one of ours.</exception>
    /// <exception cref="ArgumentException">A key is wrong, which the parameter's name tells.</exception>
    public static Downlink Of(Transmitter transmitter, params IEnumerable<Downlink> earlier)
    {
        Framing[] framings = Framings.Of(transmitter) ?? throw Lacks("framing", transmitter.Framing);
        (Modem modem, CodingStep[] line) = Modulations.TryGetValue(transmitter.Modulation.Trim(), out (Modem, CodingStep[]) modulation)
            ? modulation
            : throw Lacks("modulation", transmitter.Modulation);
        Downlink? like = earlier.FirstOrDefault(
            other => other.Transmitter with { Baudrate = transmitter.Baudrate, Frequency = transmitter.Frequency } == transmitter);
        return new(transmitter, modem, line, like?.Codings
            ?? Array.ConvertAll(framings, framing => (framing, new CodingChain(framing.Payload, [.. framing.Steps, .. line]))));
    }

    /// <summary>The signal as a radio's audio has it, or else as I and Q have it.</summary>
    public BlindSignal SignalIn(bool isAudio, double? carrier, double? maxOffset)
    {
        double offset = maxOffset ?? (!isAudio ? DopplerOffset : SymbolRate <= 2400 ? 750 : 1500);
        (double, double)? InFm(double highest) => isAudio ? null : ((2 * FmDeviation) + (1.5 * highest), offset);
        return Modem switch
        {
            Modem.Fsk when !isAudio => new(Keying.Frequency, SymbolRate) { MaxOffsetHz = offset },
            Modem.Fsk or Modem.Subaudio => new(Keying.Level, SymbolRate) { Fm = InFm(3000) },
            Modem.Afsk => new(Keying.Frequency, SymbolRate)
            {
                CarrierHz = AudioCarrier,
                DeviationHz = Math.Abs(Transmitter.Deviation!.Value),
                Fm = InFm(AudioCarrier + Math.Abs(Transmitter.Deviation.Value)),
            },
            _ => new(Keying.Phase, SymbolRate) { CarrierHz = isAudio ? carrier ?? AudioCarrier : 0, MaxOffsetHz = offset },
        };
    }

    private static NotSupportedException Lacks(string key, string value) =>
        new($"The {key} '{(value.Length > 60 ? value[..60] + "..." : value)}' is not supported.");
}
